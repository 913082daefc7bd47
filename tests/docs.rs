//! The manual's commands print what the manual shows.
//!
//! Each page runs in a scratch folder that has `graphs/`. A block that opens with "json NAME" or
//! the like is first saved there as NAME. In a "console" block, each line that starts with `$ ` is
//! run, and the lines up to the next are what it must print, warnings included.

use std::fs;
use std::path::Path;
use std::process::Command;

use crate::program::root;

/// The words after each opening fence, and the lines inside.
fn blocks(page: &str) -> Vec<(Vec<&str>, Vec<&str>)> {
    let (mut blocks, mut lines) = (Vec::new(), page.lines());
    while let Some(opening) = lines.find_map(|line| line.strip_prefix("```")) {
        blocks.push((
            opening.split_whitespace().collect(),
            lines.by_ref().take_while(|line| *line != "```").collect(),
        ));
    }
    blocks
}

fn run(command: &str, folder: &Path) -> String {
    let programs = Path::new(env!("CARGO_BIN_EXE_sojourn")).parent().unwrap();
    let path = format!("{}:{}", programs.display(), std::env::var("PATH").unwrap());
    let output = Command::new("sh")
        .args(["-c", &format!("exec 2>&1; {command}")])
        .env("PATH", path)
        .current_dir(folder)
        .output()
        .unwrap();
    String::from_utf8(output.stdout).unwrap()
}

/// Runs the commands of `page`, and says how many there were.
fn check(page: &Path) -> usize {
    let (text, folder) = (fs::read_to_string(page).unwrap(), tempfile::tempdir().unwrap());
    std::os::unix::fs::symlink(root().join("graphs"), folder.path().join("graphs")).unwrap();
    fs::create_dir(folder.path().join("docs")).unwrap();
    let mut count = 0;
    for (words, lines) in blocks(&text) {
        match words[..] {
            ["console"] => {
                for session in format!("\n{}", lines.join("\n")).split("\n$ ").skip(1) {
                    let joined = session.replace(" \\\n", " ");
                    let (command, shown) = joined.split_once('\n').unwrap_or((&joined, ""));
                    assert_eq!(
                        run(command, folder.path()).trim_end(),
                        shown.trim_end(),
                        "{}: {command}",
                        page.display()
                    );
                    count += 1;
                }
            }
            [_, name] => fs::write(folder.path().join(name), lines.join("\n") + "\n").unwrap(),
            _ => {}
        }
    }
    // A picture in the manual is what its command makes today.
    for made in fs::read_dir(folder.path().join("docs")).unwrap().map(Result::unwrap) {
        let kept = root().join("docs").join(made.file_name());
        assert!(
            fs::read(made.path()).unwrap() == fs::read(&kept).unwrap(),
            "{} is out of date",
            kept.display()
        );
    }
    count
}

#[test]
fn commands_print_what_the_pages_show() {
    let pages = fs::read_dir(root().join("docs")).unwrap().map(|entry| entry.unwrap().path());
    let pages = pages
        .filter(|page| page.extension().is_some_and(|ending| ending == "md"))
        .chain([root().join("README.md")]);
    assert!(pages.map(|page| check(&page)).sum::<usize>() > 30);
}

#[test]
fn the_files_that_the_architecture_names_exist() {
    let page = fs::read_to_string(root().join("docs/architecture.md")).unwrap();
    let is_path =
        |word: &&str| word.contains('/') && (word.ends_with(".rs") || word.ends_with('/'));
    let mut found = 0;
    for path in page.split('`').skip(1).step_by(2).filter(is_path) {
        let (first, rest) = path.split_once('/').unwrap();
        let folders = [format!("crates/sojourn-{first}/src"), format!("crates/{first}/src")];
        if let Some(folder) = folders.iter().map(|it| root().join(it)).find(|it| it.is_dir()) {
            assert!(folder.join(rest).exists(), "{path}");
            found += 1;
        }
    }
    assert!(found > 40, "{found}");
}
