//! Every command in the manual runs, and prints what the manual shows.
//!
//! A page is a folder with a copy of `examples/`. A block with a file name after its language is
//! written there. In an `sh` block no command may exit with 2. In a `console` block the output must
//! match, where a line `…` stands for any lines. A block marked `sketch` needs something from
//! outside, so only its flags are checked, as are those of a server.

use std::path::Path;
use std::process::Command;

use crate::support::{Outcome, PROGRAM, Project, repository};

fn shell(project: &Project, line: &str) -> Outcome {
    let folder = Path::new(PROGRAM).parent().unwrap();
    let path = format!("{}:{}", folder.display(), std::env::var("PATH").unwrap());
    let mut command = Command::new("sh");
    command.args(["-c", &format!("exec 2>&1; {line}")]).env("PATH", path).env("NO_COLOR", "1");
    command.current_dir(project.path("")).output().unwrap().into()
}

fn matches(shown: &[&str], printed: &[&str]) -> bool {
    match shown.split_first() {
        None => printed.is_empty(),
        Some((&"…", rest)) => (0..=printed.len()).any(|skip| matches(rest, &printed[skip..])),
        Some((line, rest)) => {
            printed.first().is_some_and(|it| it.trim_end() == *line) && matches(rest, &printed[1..])
        }
    }
}

/// What is wrong with it, if anything.
fn try_command(
    project: &Project,
    line: &str,
    shown: Option<&[&str]>,
    is_sketch: bool,
) -> Option<String> {
    let is_server = line.starts_with("assay serve") || line.starts_with("assay lsp");
    let lacks_python = line.contains("python3") && shell(project, "python3 -V").status != 0;
    let outcome = if is_sketch || lacks_python || is_server {
        let own = line.split(" -- ").next()?.split(" #").next()?;
        Some(shell(project, &format!("{own} --help"))).filter(|it| it.status != 0)?
    } else {
        let outcome = shell(project, line);
        let printed: Vec<&str> = outcome.stdout.lines().collect();
        let is_right =
            shown.map_or([0, 1, 3].contains(&outcome.status), |it| matches(it, &printed));
        (!is_right).then_some(outcome)?
    };
    Some(format!("$ {line}\n{}", outcome.stdout))
}

#[test]
fn the_commands_in_the_manual_run() {
    let pages = std::fs::read_dir(repository("docs")).unwrap().map(|entry| entry.unwrap().path());
    let mut faults = Vec::new();
    let mut tried = 0;
    let pages = pages.filter(|path| path.extension().is_some_and(|extension| extension == "md"));
    for path in pages.chain([repository("README.md")]) {
        let page = std::fs::read_to_string(&path).unwrap();
        let project = Project::new();
        shell(&project, &format!("cp -R '{}' .", repository("examples").display())).exits(0);

        for block in page.split("```").skip(1).step_by(2) {
            let (words, text) = block.split_once('\n').unwrap();
            let words: Vec<_> = words.split(' ').collect();
            let lines: Vec<_> = text.lines().collect();
            let commands: Vec<(&str, Option<&[&str]>)> = match words[..] {
                ["sh", ..] => lines.iter().map(|line| (*line, None)).collect(),
                ["console", ..] => (lines.chunk_by(|_, next| !next.starts_with("$ ")))
                    .map(|lines| (&lines[0][2..], Some(&lines[1..])))
                    .collect(),
                // A block with a file name is a file for the commands after it.
                [_, name, ..] => {
                    project.write(name, text);
                    Vec::new()
                }
                _ => Vec::new(),
            };

            let is_ours = |line: &str| line.starts_with("assay ") || line.starts_with("sed ");
            for (line, shown) in commands.into_iter().filter(|(line, _)| is_ours(line)) {
                let fault = try_command(&project, line, shown, words.contains(&"sketch"));
                if let Some(fault) = fault {
                    faults.push(format!("{}\n{fault}", path.display()));
                }
                tried += 1;
            }
        }
    }
    assert!(faults.is_empty() && tried > 40, "{tried} commands\n{}", faults.join("\n"));
}
