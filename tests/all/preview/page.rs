//! The preview as an author meets it. One browser goes through all of it, since it is
//! slow to start. Each step waits for a state, and none for a time.

use serde_json::json;

use super::Previewed;
use super::browser::Browser;
use crate::support::{Sandbox, article, wait_until};

const PAPER: [f64; 2] = [612.0, 792.0];
const FIRST: &str = "one('.page:nth-child(1) img')";
const SECOND: &str = "one('.page:nth-child(2) img')";
const LAST: &str = "one('.page:nth-child(12) img')";

#[test]
fn an_author_reads_edits_and_clicks() {
    let middle = r"\newpage A page between. ".repeat(9);
    let body = format!(
        "\\hyperlink{{end}}{{Onward}} to the\nopening words here.\n\\newpage Second page.\n\
         {middle}\n\\newpage\\hypertarget{{end}}{{}}The closing words."
    );
    let sandbox = Sandbox::with(article(r"\usepackage{hyperref}", &body));
    let editor = "sh -c 'echo $0 $1 >>edited' {line} {file}";
    let preview = Previewed::start(sandbox, &["--editor", editor, "a"]);
    let browser = Browser::open(&preview.address());

    pages_are_drawn_as_they_come_into_view(&browser);
    a_click_opens_the_source(&browser, &preview);
    a_link_leads_there_and_back(&browser);
    a_save_replaces_only_the_changed_page(&browser, &preview);
    an_error_covers_the_last_good_pages(&browser, &preview);
    the_view_follows_an_edit(&browser, &preview);
    pages_stay_sharp_under_zoom(&browser);
    all_comes_from_the_preview(&browser, &preview);

    drop(preview);
    browser.wait_for("one('#status').textContent == 'rtex has ended'");
}

fn pages_are_drawn_as_they_come_into_view(browser: &Browser) {
    browser.wait_for(FIRST);
    assert_eq!(
        browser.evaluate("[document.title, all('.page').length]"),
        json!(["a.pdf", 12])
    );
    assert_eq!(browser.evaluate(LAST), json!(null));

    let has_ink = format!(
        "(() => {{
            const canvas = new OffscreenCanvas({FIRST}.naturalWidth, {FIRST}.naturalHeight);
            const context = canvas.getContext('2d');
            context.drawImage({FIRST}, 0, 0);
            const pixels = context.getImageData(0, 0, canvas.width, canvas.height).data;
            return pixels[0] == 255 && pixels.some((value) => value < 100);
        }})()"
    );
    assert_eq!(browser.evaluate(&has_ink), true);
}

fn a_click_opens_the_source(browser: &Browser, preview: &Previewed) {
    let (_, x, y) = preview.place_of("opening");
    browser.click_at(".page", x / PAPER[0], y / PAPER[1]);
    browser.wait_for("one('#notice').textContent == 'a.tex:4'");

    let sandbox = &preview.sandbox;
    wait_until(|| sandbox.has("edited") && sandbox.text("edited").ends_with("/work/a.tex\n"));
    assert!(sandbox.text("edited").starts_with("4 /"));
}

fn a_link_leads_there_and_back(browser: &Browser) {
    browser.click(".page a");
    browser.wait_for(&format!("one('#page').value == 12 && {LAST} && !{FIRST}"));

    browser.evaluate("history.back()");
    browser.wait_for(&format!("one('#page').value == 1 && {FIRST}"));
}

fn a_save_replaces_only_the_changed_page(browser: &Browser, preview: &Previewed) {
    browser.evaluate("one('#view').scrollTop = 1000");
    browser.wait_for(&format!("{FIRST} && {SECOND}"));
    browser.evaluate(&format!(
        "window.old = [{FIRST}, {SECOND}, one('.page a')],
         new MutationObserver(() => window.flickered ||= !{SECOND}?.complete)
            .observe(one('#pages'), {{childList: true, subtree: true}})"
    ));

    // Links are renewed once the page has been looked at again.
    preview.edit("Second", "Zweite");
    browser.wait_for(&format!("{SECOND} != old[1] && one('.page a') != old[2]"));

    let facts = format!("[{FIRST} == old[0], window.flickered, one('#view').scrollTop]");
    assert_eq!(browser.evaluate(&facts), json!([true, false, 1000]));
}

fn an_error_covers_the_last_good_pages(browser: &Browser, preview: &Previewed) {
    const MISTAKE: &str = r"\secton{<img id=planted src=x>}";
    browser.evaluate(&format!("window.old = {SECOND}"));
    preview.edit("Zweite", MISTAKE);
    browser.wait_for("!one('#messages').hidden");

    let shown = browser.evaluate("one('#messages').innerText");
    for part in [
        "Undefined control sequence",
        "a.tex:5:10",
        MISTAKE,
        r"did you mean \section?",
    ] {
        assert!(
            shown.as_str().unwrap().contains(part),
            "no {part} in {shown}"
        );
    }
    assert_eq!(
        browser.evaluate(&format!("[{SECOND} == old, one('#planted')]")),
        json!([true, null])
    );

    browser.click("#messages button");
    wait_until(|| preview.sandbox.text("edited").contains("\n5 /"));

    preview.edit(MISTAKE, "Mended");
    browser.wait_for(&format!("one('#messages').hidden && {SECOND} != old"));
    assert_eq!(browser.evaluate("one('#view').scrollTop"), 1000);
}

fn the_view_follows_an_edit(browser: &Browser, preview: &Previewed) {
    browser.click("#follow");
    preview.edit("closing", "final");
    browser.wait_for(&format!("one('#page').value == 12 && {LAST}"));
}

fn pages_stay_sharp_under_zoom(browser: &Browser) {
    let is_sharp =
        format!("Math.abs({LAST}?.naturalWidth - {LAST}?.width * devicePixelRatio) <= 1");
    browser.wait_for(&is_sharp);
    browser.click("#larger");
    browser.wait_for(&format!("{LAST}?.width > 1000 && {is_sharp}"));

    browser.evaluate("Array.from({length: 8}, () => one('#larger').click())");
    browser.wait_for(&format!(
        "{LAST}?.src.endsWith('=' + {LAST}.width) && {LAST}.width > 5000"
    ));

    let kind = format!("fetch({LAST}.src).then((reply) => reply.headers.get('Content-Type'))");
    assert_eq!(browser.evaluate(&kind), "image/svg+xml");
}

fn all_comes_from_the_preview(browser: &Browser, preview: &Previewed) {
    let download =
        "fetch(one('#download').href).then((reply) => reply.blob()).then((pdf) => pdf.size)";
    assert_eq!(
        browser.evaluate(download),
        preview.sandbox.read("a.pdf").len()
    );

    let loaded =
        browser.evaluate("performance.getEntriesByType('resource').map((entry) => entry.name)");
    let mut addresses = loaded
        .as_array()
        .unwrap()
        .iter()
        .flat_map(|name| name.as_str());
    assert!(addresses.clone().count() > 5);
    assert!(
        addresses.all(|address| address.starts_with(&preview.address())),
        "{loaded}"
    );
}
