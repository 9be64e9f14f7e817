//! The page of `diff --html`, as a browser sees it.

use std::process::Command;

use crate::Desk;

/// Its comment and its output both try to be markup.
const DECK: &str = "\
C     </div><script>document.title = 'broken'</script><img src=x>
      I = 65536
      J = I*I
      PRINT 1, J
    1 FORMAT (11H <B>A</B> &,I12)
      END
";

fn desk_with_page() -> Desk {
    let desk = Desk::with(&[("<i>.f", DECK)]);
    assert_eq!(desk.run(&["diff", "<i>.f", "--html", "page.html", "-O0"]).status, 4);
    desk
}

#[test]
fn the_page_needs_no_other_file() {
    let page = desk_with_page().read("page.html");
    for reference in ["<link", "<img", "<script src", "url(", "http"] {
        assert!(!page.contains(reference), "{reference}");
    }
}

#[test]
fn chromium_links_the_blamed_line_to_each_machines_code_and_keeps_text_as_text() {
    let desk = desk_with_page();
    let mut chromium = Command::new("chromium");
    chromium.args([
        "--headless",
        "--no-sandbox",
        "--disable-gpu",
        "--disable-background-networking",
        "--dump-dom",
    ]);
    chromium.arg(format!("--user-data-dir={}", desk.path().join("profile").display()));
    let Ok(done) = chromium.arg(desk.path().join("page.html")).output() else {
        return println!("SKIPPED: there is no chromium");
    };
    let page = String::from_utf8(done.stdout).unwrap();
    assert!(page.contains("<title>&lt;i&gt;.f: machine-dependent</title>"), "{page}");
    assert!(page.contains("&lt;script&gt;document.title") && page.contains("&lt;B&gt;A&lt;/B&gt;"));
    // Only the page's script marks lines as chosen.
    let has_chosen = |pane: &&str| pane.contains("data-line=\"f0-3\" class=\"chosen\"");
    assert!(page.contains("id=\"f0-3\" data-line=\"f0-3\" class=\"blamed chosen\""));
    assert_eq!(page.split("<section>").filter(has_chosen).count(), 5);
}
