//! The page of `diff --html`, as a browser sees it.

use std::process::Command;

use support::command::Folder;

/// Its comment and its output both try to be markup.
const DECK: &str = "\
C     </div><script>document.title = 'broken'</script><img src=x>
      I = 65536
      J = I*I
      PRINT 1, J
    1 FORMAT (11H <B>A</B> &,I12)
      END
";

fn folder_with_page() -> Folder {
    let folder = Folder::with(&[("<i>.f", DECK)]);
    assert_eq!(folder.ask(&["diff", "<i>.f", "--html", "page.html", "-O0"]).status, 4);
    folder
}

#[test]
fn the_page_needs_no_other_file() {
    let page = folder_with_page().read("page.html");
    for reference in ["<link", "<img", "<script src", "url(", "http"] {
        assert!(!page.contains(reference), "{reference}");
    }
}

#[test]
fn chromium_links_the_blamed_line_to_each_machines_code_and_keeps_text_as_text() {
    let folder = folder_with_page();
    let mut chromium = Command::new("chromium");
    chromium.args([
        "--headless",
        "--no-sandbox",
        "--disable-gpu",
        "--disable-background-networking",
        "--dump-dom",
    ]);
    chromium.arg(format!("--user-data-dir={}", folder.path("profile").display()));
    let Ok(done) = chromium.arg(folder.path("page.html")).output() else {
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
