//! Uses the HTML picture in headless Chromium, with real mouse and key events.
//!
//! The browser is `chromium` on the path, or the program that `CHROMIUM` names.

use std::{
    io::{BufRead, BufReader, Write},
    process::{Child, ChildStdout, Command, Stdio},
};

use maxncsp_interval::Interval;
use maxncsp_model::{Constraint, Expr, Model, Score};
use maxncsp_report::Plot;
use maxncsp_search::{Settings, Solution, internal::SolutionParts, solve};
use serde_json::{Value, json};
use tempfile::TempDir;

/// Chromium speaks its debugging protocol on descriptors 3 and 4, and needs `--no-sandbox` as root.
const START: &str = r#"[ "$(id -u)" = 0 ] && root=--no-sandbox
exec timeout 240 "${CHROMIUM:-chromium}" $root --headless --disable-gpu --disable-quic --no-first-run \
    --disable-background-networking --disable-component-update --disable-sync --window-size=1000,800 \
    --user-data-dir="$0" --remote-debugging-pipe about:blank 3<&0 4>&1 >/dev/null 2>&1"#;

struct Browser {
    process: Child,
    replies: BufReader<ChildStdout>,
    session: Value,
    folder: TempDir,
}

impl Browser {
    fn start() -> Self {
        let folder = TempDir::new().unwrap();
        let mut command = Command::new("sh");
        command.args(["-c", START]).arg(folder.path().join("profile"));
        let mut process = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let replies = BufReader::new(process.stdout.take().unwrap());
        let mut browser = Self { process, replies, session: Value::Null, folder };
        let tab = browser.call("Target.createTarget", json!({"url": "about:blank"}));
        let attach = json!({"targetId": tab["targetId"], "flatten": true});
        browser.session = browser.call("Target.attachToTarget", attach)["sessionId"].take();
        for domain in ["Page", "Runtime", "Network"] {
            browser.call(&format!("{domain}.enable"), json!({}));
        }
        browser
    }

    fn send(&mut self, method: &str, params: Value) -> std::io::Result<()> {
        let mut message = json!({"id": 1, "method": method, "params": params});
        if !self.session.is_null() {
            message["sessionId"] = self.session.clone();
        }
        write!(self.process.stdin.as_ref().unwrap(), "{message}\0")
    }

    /// Reads up to a wanted message, and fails on any script error or request for the network.
    fn wait(&mut self, wanted: impl Fn(&Value) -> bool) -> Value {
        loop {
            let mut bytes = Vec::new();
            self.replies.read_until(0, &mut bytes).unwrap();
            assert_eq!(bytes.pop(), Some(0), "Chromium is missing or has stopped");
            let message: Value = serde_json::from_slice(&bytes).unwrap();
            assert!(
                message["error"].is_null() && message["method"] != "Runtime.exceptionThrown",
                "{message}"
            );
            assert!(message["params"]["request"]["url"].as_str().is_none_or(|url| url.starts_with("file:")));
            if wanted(&message) {
                return message;
            }
        }
    }

    fn call(&mut self, method: &str, params: Value) -> Value {
        self.send(method, params).expect("Chromium is missing or has stopped");
        self.wait(|message| message["id"] == 1)["result"].take()
    }

    fn open(&mut self, name: &str, plot: &Plot) {
        let path = self.folder.path().join(name);
        std::fs::write(&path, plot.to_html()).unwrap();
        self.call("Page.navigate", json!({"url": format!("file://{}", path.display())}));
        while self.ask(&format!("location.href.endsWith('{name}') && document.readyState")) != "complete" {}
    }

    fn ask(&mut self, script: &str) -> Value {
        let params = json!({"expression": script, "returnByValue": true, "awaitPromise": true});
        let mut reply = self.call("Runtime.evaluate", params);
        assert!(reply["exceptionDetails"].is_null(), "{reply}");
        reply["result"]["value"].take()
    }

    fn mouse(&mut self, kind: &str, [x, y]: [f64; 2], mut event: Value) {
        (event["type"], event["x"], event["y"]) = (kind.into(), x.into(), y.into());
        self.call("Input.dispatchMouseEvent", event);
        self.ask("new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))");
    }

    fn drag(&mut self, from: [f64; 2], to: [f64; 2]) {
        for (kind, at) in [("mousePressed", from), ("mouseMoved", to), ("mouseReleased", to)] {
            self.mouse(kind, at, json!({"button": "left", "clickCount": 1}));
        }
    }

    /// The point of the window that lies at these shares of an element's width and height.
    fn place(&mut self, id: &str, [x, y]: [f64; 2]) -> [f64; 2] {
        let script = format!(
            "(r => [r.x + {x} * r.width, r.y + {y} * r.height])(element('{id}').getBoundingClientRect())"
        );
        serde_json::from_value::<[f64; 2]>(self.ask(&script)).unwrap().map(f64::round)
    }

    fn click(&mut self, id: &str) {
        let middle = self.place(id, [0.5; 2]);
        self.drag(middle, middle);
    }

    /// The left, right, top and bottom of the pixels of a colour on the canvas.
    fn painted(&mut self, colour: &str) -> [f64; 4] {
        let script = format!(
            "(() => {{ const c = element('plot'), d = c.getContext('2d').getImageData(0, 0, c.width, c.height).data;
               let hull = [1e9, 0, 1e9, 0];
               for (let i = 0; i < d.length / 4; i++) if ((d[4*i] << 16 | d[4*i+1] << 8 | d[4*i+2]) == 0x{colour}) {{
                 const x = i % c.width + c.getBoundingClientRect().x, y = (i / c.width | 0) + c.getBoundingClientRect().y;
                 hull = [Math.min(hull[0], x), Math.max(hull[1], x), Math.min(hull[2], y), Math.max(hull[3], y)];
               }}
               return hull; }})()"
        );
        serde_json::from_value(self.ask(&script)).unwrap()
    }

    /// The point of the window at which the page shows these coordinates.
    fn pixel(&mut self, [x, y]: [f64; 2]) -> [f64; 2] {
        let script =
            format!("(r => [r.x + pixel(0, {x}), r.y + pixel(1, {y})])(canvas.getBoundingClientRect())");
        serde_json::from_value(self.ask(&script)).unwrap()
    }

    fn tip_on(&mut self, point: [f64; 2]) -> String {
        let at = self.pixel(point);
        self.tip_at(at)
    }

    /// What is written on the canvas when it is drawn.
    fn words(&mut self) -> Vec<String> {
        let script = "(words => { pen.fillText = (text) => words.push(text); draw(); delete pen.fillText; return words; })([])";
        serde_json::from_value(self.ask(script)).unwrap()
    }

    fn tip_at(&mut self, at: [f64; 2]) -> String {
        self.mouse("mouseMoved", at, json!({}));
        self.ask("element('tip').hidden ? '' : element('tip').innerText").as_str().unwrap().to_owned()
    }
}

impl Drop for Browser {
    fn drop(&mut self) {
        self.session = Value::Null;
        let _ = self.send("Browser.close", json!({}));
        let _ = self.process.wait();
    }
}

const SMALL: &str = "0072b2";
const LARGE: &str = "d55e00";

fn middle([left, right, top, bottom]: [f64; 4]) -> [f64; 2] {
    [left.midpoint(right).round(), top.midpoint(bottom).round()]
}

fn assert_near(found: f64, expected: f64) {
    assert!((found - expected).abs() <= 4.0, "{found} against {expected}");
}

/// A large inner box, a small one and a boundary box, on the first axes of three.
fn example(dimension: usize) -> (Model, Solution) {
    let mut model = Model::new();
    let names = &["x", "</script>", "z"][..dimension];
    let x =
        names.iter().zip(1..).map(|(name, size)| model.var(*name, -20.0, 20.0 * f64::from(size)).unwrap());
    let x = x.collect::<Vec<_>>()[0];
    model.add(Constraint::soft(x.le(3.0)).named("<b>&")).unwrap();
    model.add(Constraint::soft(x.within(4.0, 9.0)).named("right")).unwrap();
    let sides = |sides: [(f64, f64); 3]| {
        sides.into_iter().take(dimension).map(|(low, high)| Interval::new(low, high))
    };
    let mut parts = SolutionParts::default();
    (parts.dimension, parts.subsets, parts.inner_subsets) = (dimension, vec![vec![0], vec![1]], vec![0, 1]);
    (parts.lower, parts.upper, parts.level) = (Some(Score::ONE), Some(Score::ONE), Some(Score::ONE));
    parts.inner_sides = sides([(0.0, 3.0), (0.0, 3.0), (7.0, 10.0)])
        .chain(sides([(4.0, 5.0), (4.0, 5.0), (0.0, 1.0)]))
        .collect();
    parts.boundary_sides = sides([(8.0, 10.0); 3]).collect();
    (model, Solution::from_parts(parts).unwrap())
}

#[test]
fn the_page_zooms_pans_changes_axes_and_names_constraints_and_rows() {
    let mut browser = Browser::start();
    let (model, solution) = example(3);
    browser.open("three.html", &Plot::new(&model, &solution).unwrap());
    let first = browser.painted(SMALL);
    let (centre, wide) = (middle(first), first[1] - first[0]);

    browser.mouse("mouseWheel", centre, json!({"deltaX": 0, "deltaY": -277}));
    let zoomed = browser.painted(SMALL);
    assert_near(zoomed[1] - zoomed[0], 2.0 * wide);
    assert_near(middle(zoomed)[0], centre[0]);

    browser.drag(centre, [centre[0] + 70.0, centre[1] - 30.0]);
    let panned = browser.painted(SMALL);
    assert_near(panned[0], zoomed[0] + 70.0);
    assert_near(panned[2], zoomed[2] - 30.0);
    browser.call("Input.dispatchKeyEvent", json!({"type": "keyDown", "key": "ArrowRight"}));
    assert_near(browser.painted(SMALL)[0], panned[0] - 60.0);

    browser.click("domain");
    let far = browser.painted(SMALL);
    assert_near(far[1] - far[0], wide / 4.0);
    browser.click("answer");
    assert_eq!(browser.painted(SMALL), first);

    let large = middle(browser.painted(LARGE));
    let expected = "One inner box\nx: 0 to 3\n</script>: 0 to 3\nz: 7 to 10\nScore: at least 1\nSatisfied: <b>&\nNot counted: right";
    assert_eq!(browser.tip_at(large), expected);
    let corner = browser.place("plot", [0.9, 0.1]);
    assert!(browser.tip_at(corner).ends_with("Undecided: right"));
    assert_eq!(browser.tip_at([large[0], corner[1]]), "");
    assert_eq!(browser.ask("document.querySelectorAll('b').length"), 0);

    assert!(large[1] > centre[1]);
    browser.ask("element('up').focus()");
    browser.call("Input.dispatchKeyEvent", json!({"type": "keyDown", "key": "z", "text": "z"}));
    assert!(
        middle(browser.painted(LARGE))[1] < middle(browser.painted(SMALL))[1],
        "z puts the large box on top"
    );

    for dimension in [1, 2] {
        let (model, solution) = example(dimension);
        browser.open(&format!("{dimension}.html"), &Plot::new(&model, &solution).unwrap());
        let small = middle(browser.painted(SMALL));
        assert!(browser.tip_at(small).contains("Satisfied: right"));
        let legend = browser.ask("element('legend').innerText");
        assert!(legend.as_str().unwrap().contains(["score", "soft constraints"][dimension - 1]));
    }
    the_points_of_a_fit_name_their_rows(&mut browser);
    circles_are_round_and_show_their_names(&mut browser);
}

fn open_solved(browser: &mut Browser, name: &str, model: &Model) {
    let solution = solve(model, &Settings::default().with_epsilon(0.02)).unwrap();
    browser.open(name, &Plot::new(model, &solution).unwrap());
}

fn the_points_of_a_fit_name_their_rows(browser: &mut Browser) {
    let mut model = Model::new();
    let [slope, start] = ["slope", "start"].map(|name| model.var(name, -3.0, 3.0).unwrap());
    let (x, y) = (Expr::column([0.0, 1.0, 2.0, 3.0, 4.0]), Expr::column([1.0, 2.0, 7.5, 4.0, 5.0]));
    let rows = Constraint::soft((slope * x + start - y).abs().le(0.2)).named("run");
    model.add(rows.with_labels(["a", "b", "</script><img src=x>", "d", "e"])).unwrap();
    open_solved(browser, "line.html", &model);

    let outlier = middle(browser.painted("d55e00"));
    assert_eq!(browser.tip_at(outlier), "run[</script><img src=x>]\noutlier\nx: 2\ny: 7.5");
    assert_eq!(browser.ask("document.images.length"), 0);
    browser.mouse("mouseWheel", outlier, json!({"deltaX": 0, "deltaY": 200}));
    assert_eq!(browser.tip_on([3.0, 4.0]), "run[d]\ninlier\nx: 3\ny: 4");
    assert_eq!(browser.tip_on([2.5, 3.5]), "the best fit");
    assert_eq!(browser.tip_on([3.5, 2.0]), "");

    browser.click("tab1");
    assert!(browser.words().contains(&"slope".to_owned()));
    assert!(browser.tip_on([1.0, 1.0]).starts_with("One inner box"));
}

fn circles_are_round_and_show_their_names(browser: &mut Browser) {
    let mut model = Model::new();
    let (x, y) = (model.var("x", -9.0, 9.0).unwrap(), model.var("y", -5.0, 5.0).unwrap());
    let [across, up, range] =
        [[4.0, 0.0, -4.0, 1.0], [0.0, 4.0, 0.0, -4.0], [4.0, 4.0, 4.0, 1.5]].map(Expr::column);
    let rows = Constraint::soft(((x - across).hypot(y - up) - range).abs().le(0.1)).named("range");
    model.add(rows.with_labels(["east", "north", "west", "<echo>"])).unwrap();
    open_solved(browser, "ranges.html", &model);
    let check = |browser: &mut Browser, point, tip| {
        let ([left, bottom], [right, top]) = (browser.pixel([0.0; 2]), browser.pixel([1.0; 2]));
        assert!((right - left - (bottom - top)).abs() < 1e-6, "the scales are equal");
        assert!(browser.words().contains(&"range[<echo>]".to_owned()));
        assert_eq!(browser.tip_on(point), tip);
    };
    check(browser, [2.5, -4.0], "range[<echo>]\nrange given up");
    browser.click("tab2");
    browser.click("domain");
    check(browser, [2.6, -4.0], "range[<echo>]\ngiven up");
}
