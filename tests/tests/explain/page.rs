//! The HTML page, used in headless Chromium as a person would use it.

use hoist_tests::{Run, Scratch};
use serde_json::{Value, json};

use crate::{example, explain};

/// What the scripts below have to work with.
const PRELUDE: &str = r#"
    const all = selector => [...document.querySelectorAll(selector)];
    const texts = selector => all(selector).map(node => node.textContent);
    const click = node => node.dispatchEvent(new MouseEvent("click", { bubbles: true }));
    const clickNode = name => click(all(".node .name").find(node => node.textContent === name));
    const press = key => dispatchEvent(new KeyboardEvent("keydown", { key }));
"#;

/// Opens a page, runs `script` in it, and gives what that returns. Any error on the page fails the test.
fn use_page(page: &str, fragment: &str, script: &str) -> Value {
    let watcher =
        "<script>const errors = []; addEventListener('error', event => errors.push(event.message))</script>";
    let user = format!(
        "<script>{{ let result = null; try {{ result = (() => {{ {PRELUDE} {script} }})(); }} catch (error) {{ errors.push(error.stack); }}
         document.body.textContent = '@@' + encodeURIComponent(JSON.stringify([errors, result])) + '@@'; }}</script></body>"
    );
    let scratch = Scratch::new();
    let path = scratch.write(
        "page.html",
        page.replacen("<body>", &format!("<body>{watcher}"), 1).replacen("</body>", &user, 1),
    );
    // Chromium's own sandbox cannot start as root or in most containers.
    let options = [
        "--headless",
        "--no-sandbox",
        "--disable-gpu",
        "--disable-background-networking",
        "--window-size=1440,900",
    ];
    let mut browser = scratch.command("chromium");
    browser.args(options).arg(format!("--user-data-dir={}", scratch.path("profile").display()));
    let document =
        browser.arg("--dump-dom").arg(format!("file://{}#{fragment}", path.display())).succeeds().stdout;
    let mut answer: Value =
        serde_json::from_slice(&percent_decode(document.split("@@").nth(1).expect(&document)))
            .expect(&document);
    assert_eq!(answer[0], json!([]), "the page had errors");
    answer[1].take()
}

fn percent_decode(text: &str) -> Vec<u8> {
    let mut parts = text.split('%');
    let mut bytes = parts.next().unwrap_or_default().as_bytes().to_vec();
    for (digits, rest) in parts.map(|part| part.split_at(2)) {
        bytes.push(u8::from_str_radix(digits, 16).expect("two hex digits follow a percent sign"));
        bytes.extend(rest.bytes());
    }
    bytes
}

fn page(options: &str, name: &str, text: &str) -> String {
    explain(&format!("--format=html {options}"), name, text).succeeds().stdout
}

#[test]
fn selecting_shows_sets_and_marks_instructions() {
    let script = r##"
        clickNode("B3");
        const sets = all("#inspector dd").map(set => [...set.children].map(chip => chip.textContent).join(" "));
        click(all("#source .line")[5]);
        const marked = [texts("#code .marked .text"), texts("#graph .marked .name")];
        click(all("[data-tab=dag]")[0]);
        return [texts("#block-name"), sets.slice(0, 6), marked, texts(".dag text"), all("#graph .edge").length];
    "##;
    let expected = json!([
        ["B3"],
        ["5", "1", "1 3 5 6", "3 5 6", "size", "step"],
        [["total = total + step"], ["B2"]],
        ["size₀", "1", "+step"],
        6,
    ]);
    assert_eq!(use_page(&page("", "a.tac", &example("flow.tac")), "", script), expected);
}

#[test]
fn the_page_steps_through_the_passes_to_the_machine_code() {
    let script = r##"
        const reasons = [];
        // The browser would put off changing the address after as many clicks as follow.
        click(all("[data-tab=loops]")[0]);
        const isRemembered = location.hash.includes("tab=loops");
        while (!all("#next")[0].disabled) {
            for (const tab of ["sets", "dag", "chains", "loops"]) {
                click(all(`[data-tab=${tab}]`)[0]);
                all(".node").forEach(click);
            }
            reasons.push(...texts("#code .added .reasons"));
            press("ArrowRight");
        }
        const last = texts("#step-name");
        press("ArrowLeft");
        return [reasons.some(reason => reason.includes("is available here from")), last, isRemembered];
    "##;
    let page = page("--passes=classic --emit=asm", "a.c", &example("partition.c"));
    assert_eq!(use_page(&page, "", script), json!([true, ["Machine code"], true]));
}

#[test]
fn an_address_that_the_browser_drops_is_written_again() {
    // This stands in for a browser that refuses a burst of changes, and for the wait that follows.
    let script = r##"
        const timers = new Map();
        window.setTimeout = task => { const id = Symbol(); timers.set(id, task); return id; };
        window.clearTimeout = id => timers.delete(id);
        history.replaceState = () => {};
        ["dag", "chains", "loops"].forEach(tab => click(all(`[data-tab=${tab}]`)[0]));
        const dropped = [location.hash.includes("tab=loops"), timers.size];
        delete history.replaceState;
        [...timers.values()].forEach(task => task());
        return [dropped, [location.hash.includes("tab=loops"), timers.size]];
    "##;
    let page = page("", "a.tac", &example("flow.tac"));
    assert_eq!(use_page(&page, "", script), json!([[false, 1], [true, 0]]));
}

#[test]
fn source_text_stays_text() {
    let line = r#"char *f(void) { return "</script><img src=x onerror=alert(1)> <!-- &amp; /* script */"; }"#;
    let page = page("", "<b>.c", line);
    assert!(!page.contains("<img") && !page.contains(" src=\"") && !page.contains("href="));
    let script = r##"return [texts("#source .text"), texts("#title"), all("img").length];"##;
    assert_eq!(use_page(&page, "", script), json!([[line], ["<b>.c"], 0]));
}

#[test]
fn a_large_function_has_legible_blocks_that_do_not_overlap() {
    let script = r##"
        const boxes = all(".node rect").map(node => node.getBoundingClientRect());
        const overlap = (a, b) => a !== b && a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
        const isInView = (selector, pane) => overlap(all(selector)[0].getBoundingClientRect(), all(pane)[0].getBoundingClientRect());
        return [
            boxes.length >= 300, boxes.every(box => box.height >= 20), boxes.some(a => boxes.some(b => overlap(a, b))),
            texts("#block-name"), isInView(".node.selected", "#graph"), isInView(".block.selected", "#code"),
        ];
    "##;
    // The second is too large for the layout crate.
    for loops in [100, 200] {
        let body: String = (0..loops)
            .map(|n| format!("while (a[{n}] > s) {{ if (s < 0) goto out; s += a[s]; }}\n"))
            .collect();
        let page = page("-O1", "a.c", &format!("int f(int *a) {{ int s = 0;\n{body}out: return s; }}"));
        assert_eq!(use_page(&page, "block=B250", script), json!([true, true, false, ["B250"], true, true]));
    }
}
