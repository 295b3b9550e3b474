use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::*;

const POINTS: [(f32, f64, i16); 3] = [(0.1, -1234.5678901, -300), (f32::NAN, 1.0, 1), (1.25, 1e-9, 7)];
const TEXT: &str = "0.1 -1234.5678901 -300\nnan 1 1\n1.250 1e-9 7\n";

fn read(bytes: impl AsRef<[u8]>) -> Result<Loaded, LoadError> {
    let statements =
        ["r.x", "r[2]", "r.z"].map(|cell| format!("soft for r in \"t\" where r.x < 9: {cell} <= v\n"));
    with_table(format!("var v\n{}", statements.concat()), bytes)
}

fn fields((x, y, z): (f32, f64, i16)) -> [Vec<u8>; 3] {
    [x.to_le_bytes().into(), y.to_le_bytes().into(), z.to_le_bytes().into()]
}

fn ply(format: &str, before: &str, body: &[u8]) -> Vec<u8> {
    let properties = "property float x\nproperty double y\nproperty short z";
    [
        format!(
            "ply\nformat {format} 1.0\ncomment made up\n{before}element vertex 3\n{properties}\nend_header\n"
        )
        .as_bytes(),
        body,
    ]
    .concat()
}

fn pcd(data: &str, body: &[u8]) -> Vec<u8> {
    let header = "# .PCD v0.7\nVERSION 0.7\nFIELDS x y z\nSIZE 4 8 2\nTYPE F F I\nCOUNT 1 1 1\nWIDTH 3\nHEIGHT 1\nPOINTS 3";
    [format!("{header}\nDATA {data}\n").as_bytes(), body].concat()
}

fn compressed(packed: &[u8]) -> Vec<u8> {
    pcd("binary_compressed", &[&(packed.len() as u32).to_le_bytes(), &42_u32.to_le_bytes(), packed].concat())
}

fn files() -> Vec<Vec<u8>> {
    let little = POINTS.map(|point| fields(point).concat()).concat();
    let big: Vec<u8> =
        POINTS.into_iter().flat_map(fields).flat_map(|field| field.into_iter().rev()).collect();
    let by_field: Vec<u8> =
        (0..3).flat_map(|field| POINTS.map(|point| fields(point)[field].clone())).flatten().collect();
    let literals: Vec<u8> =
        by_field.chunks(32).flat_map(|run| [&[run.len() as u8 - 1], run].concat()).collect();
    let faces = "element face 1\nproperty list uchar short corners\n";
    vec![
        ply("ascii", "", TEXT.as_bytes()),
        String::from_utf8(ply("ascii", faces, format!("2 0 1\n{TEXT}").as_bytes()))
            .unwrap()
            .replace('\n', "\r\n")
            .into(),
        ply("binary_little_endian", faces, &[&[2, 0, 0, 1, 0], &little[..]].concat()),
        ply("binary_big_endian", "", &big),
        pcd("ascii", TEXT.as_bytes()),
        pcd("binary", &[&little[..], &[0; 100]].concat()),
        compressed(&literals),
    ]
}

#[test]
fn every_encoding_gives_the_same_decimals() {
    for file in files() {
        let loaded = good(read(&file));
        assert_eq!(
            left_sides(loaded.model(), &[0.0]),
            decimals(&["0.1", "1.25", "-1234.5678901", "1e-9", "-300", "7"])
        );
        warned(&loaded, "skipped 1 row");
        assert_eq!(loaded.warnings().len(), 1);
    }
}

#[test]
fn compressed_points_may_copy_earlier_bytes() {
    // One float, then 8 bytes from 4 back; one zero, then 29 bytes from 1 back.
    let packed = [&[3], &1.5_f32.to_le_bytes()[..], &[6 << 5, 3, 0, 0, 7 << 5, 20, 0]].concat();
    assert_near(
        &left_sides(good(read(compressed(&packed))).model(), &[0.0]),
        &[1.5, 1.5, 1.5, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0],
        "copies",
    );
    refused(read(compressed(&[6 << 5, 3])), "damaged");
}

#[test]
fn a_cloud_that_differs_from_its_header_is_refused() {
    for (file, parts) in [
        (ply("ascii", "", b"1 2 3\n"), "ends too soon, after 1 of"),
        (ply("ascii", "", b"1 2 3\n1 2\n"), "t:10: | fewer"),
        (ply("ascii", "", b"1 2 3 4\n"), "t:9: | more"),
        (ply("ascii", "", format!("{TEXT}1 2 3\n").as_bytes()), "goes on after the 3 points"),
        (ply("binary_little_endian", "", &[0; 30]), "after 2 of"),
        (ply("binary_little_endian", "", &[0; 50]), "goes on"),
        (ply("ascii", "element a 1\nproperty text b\n", b""), "t:5: | `text`"),
        (pcd("ascii", b"1 2 3\n1 2 high\n1 2 3\n"), "t:12: | `high`"),
        (pcd("zipped", b""), "binary_compressed"),
    ] {
        refused(read(file), parts);
    }
    refused(
        with_table("var v\nsoft for r in \"t\": r.nx <= v", &files()[0]),
        "no column `nx` | the columns are `x`, `y`, `z`",
    );
}

#[test]
fn damage_gives_an_error_or_the_stated_points() {
    let mut rng = ChaCha8Rng::seed_from_u64(4);
    for file in files() {
        for _ in 0..20 {
            let (mut damaged, place) = (file.clone(), rng.random_range(file.len() - 60..file.len()));
            damaged[place] = rng.random();
            damaged.truncate(rng.random_range(place..file.len() + 60));
            assert!(read(damaged).map_or(0, |loaded| loaded.model().soft_count()) <= 9);
        }
    }
}
