//! Results that the first release wrote. They are records: never write them again.

use std::{fs, path::Path};

use crate::Folder;

const CHANGED: &str = "have changed";
const UNKNOWN: &str = "does not tell whether";

fn stored() -> Folder {
    let folder = Folder::new();
    let source = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/program/stored");
    for file in fs::read_dir(source).unwrap().map(Result::unwrap) {
        fs::copy(file.path(), folder.0.path().join(file.file_name())).unwrap();
    }
    folder
}

fn edited(file: &str, old: &str, new: &str) -> Folder {
    let folder = stored();
    let text = folder.read(file);
    assert!(text.contains(old), "{file} lacks {old}");
    folder.with(file, &text.replace(old, new))
}

fn verify(folder: &Folder, model: &str) -> String {
    folder.run(&format!("verify {model} {}", Path::new(model).with_extension("json").display())).out
}

#[test]
fn their_models_have_not_changed() {
    let folder = stored();
    for model in ["plain.ncsp", "computed.ncsp", "expanded.ncsp", "minibex.mbx"] {
        let out = verify(&folder, model);
        assert!(out.contains("Accepted") && !out.contains("changed"), "{model}: {out}");
    }
}

#[test]
fn an_edit_to_a_model_of_fractions_is_always_caught() {
    for (file, old, new) in [
        ("plain.ncsp", "1/3", "0.3333334"),
        ("plain.ncsp", "-2.5", "-2.6"),
        ("plain.ncsp", "sin", "cos"),
        ("levels.csv", "-7,", "-7.001,"),
    ] {
        let out = verify(&edited(file, old, new), "plain.ncsp");
        assert!(out.contains(CHANGED), "{old} to {new}: {out}");
    }
}

#[test]
fn an_edit_to_any_other_is_caught_while_it_is_read_as_it_was() {
    for (model, old, new) in
        [("computed.ncsp", "0.2", "0.21"), ("expanded.ncsp", "1.6", "1.61"), ("minibex.mbx", "0.5", "0.49")]
    {
        let folder = edited(model, old, new);
        let result = folder.json(&format!("solve {model} --optimum-only"));
        let is_stamped = result["fingerprint"].as_str().unwrap().starts_with("00000000");
        let out = verify(&folder, model);
        assert!(out.contains(if is_stamped { UNKNOWN } else { CHANGED }), "{model}: {out}");
    }
}

#[test]
fn a_result_of_other_arithmetic_is_not_taken_for_an_edit() {
    let folder = stored();
    let mut result: serde_json::Value = serde_json::from_str(&folder.read("computed.json")).unwrap();
    result["fingerprint"] = "00000000abcdef010123456789abcdef".into();
    let folder = folder.with("computed.json", &result.to_string());
    let out = verify(&folder, "computed.ncsp");
    assert!(out.contains(UNKNOWN) && out.contains("Accepted") && !out.contains("changed"), "{out}");
    let renamed = folder.read("computed.ncsp").replace("soft far", "soft wide");
    assert!(verify(&folder.with("computed.ncsp", &renamed), "computed.ncsp").contains(CHANGED));
}
