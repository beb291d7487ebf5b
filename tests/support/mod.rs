//! Runs the `assay` program in a scratch folder, and compiles the Rust that it generates.

// Each test binary uses its own part of this.
#![allow(dead_code)]

use std::path::{Path, PathBuf};
use std::process::Output;

pub struct Project {
    folder: tempfile::TempDir,
}

#[derive(Debug)]
pub struct Outcome {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

impl From<Output> for Outcome {
    fn from(output: Output) -> Self {
        Self {
            status: output.status.code().expect("the program was killed"),
            stdout: String::from_utf8(output.stdout).unwrap(),
            stderr: String::from_utf8(output.stderr).unwrap(),
        }
    }
}

impl Outcome {
    /// Standard output, of a run that must have exited with `status`.
    #[track_caller]
    pub fn exits(&self, status: i32) -> &str {
        assert_eq!(self.status, status, "{}{}", self.stdout, self.stderr);
        &self.stdout
    }

    #[track_caller]
    pub fn json(&self) -> serde_json::Value {
        serde_json::from_str(&self.stdout)
            .unwrap_or_else(|error| panic!("{error}: {}", self.stderr))
    }

    #[track_caller]
    pub fn json_lines(&self) -> Vec<serde_json::Value> {
        self.stdout.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    }
}

impl Project {
    pub fn new() -> Self {
        Self { folder: tempfile::tempdir().unwrap() }
    }

    pub fn with(name: &str, contents: impl AsRef<[u8]>) -> Self {
        let project = Self::new();
        project.write(name, contents);
        project
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) -> PathBuf {
        let path = self.path(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(&path, contents).unwrap();
        path
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    /// `line` is split at spaces, and the word `ASSAY` stands for the program itself.
    pub fn command(&self, line: &str) -> assert_cmd::Command {
        let program = program();
        let mut command = assert_cmd::Command::new(&program);
        command.current_dir(self.folder.path()).env_remove("CLICOLOR_FORCE").env_remove("NO_COLOR");
        command.args(
            line.split_whitespace().map(|word| if word == "ASSAY" { &program } else { word }),
        );
        command
    }

    pub fn run(&self, line: &str) -> Outcome {
        self.command(line).output().unwrap().into()
    }

    /// For a snapshot: the files, and below them each command with all that it prints.
    pub fn transcript(&self, files: &[&str], lines: &[&str]) -> String {
        let mut text = String::new();
        for name in files {
            text += &format!("----- {name}\n{}\n\n", self.read(name).trim());
        }
        for line in lines {
            let Outcome { status, stdout, stderr } = self.run(line);
            text += &format!("$ assay {line}\n{stdout}{stderr}[exit {status}]\n\n");
        }
        text
    }

    /// The code and line of each finding of `assay check`.
    pub fn findings(&self, name: &str) -> Vec<(String, u64)> {
        let outcome = self.run(&format!("check {name} --message-format json"));
        assert!(outcome.status < 2, "{}", outcome.stderr);
        let finding = |found: serde_json::Value| {
            (found["code"].as_str().unwrap().to_owned(), found["line"].as_u64().unwrap())
        };
        outcome.json_lines().into_iter().map(finding).collect()
    }

    /// Compiles a file with no warnings allowed, by Clippy where that is installed, and gives the
    /// program. `flags` may hold `--test`.
    pub fn compile_rust(&self, name: &str, flags: &[&str]) -> PathBuf {
        let has_clippy = std::process::Command::new("clippy-driver")
            .arg("-V")
            .output()
            .is_ok_and(|output| output.status.success());
        let program = self.path(name).with_extension("exe");
        let mut compiler =
            std::process::Command::new(if has_clippy { "clippy-driver" } else { "rustc" });
        if !flags.contains(&"--edition") {
            compiler.args(["--edition", "2024"]);
        }
        compiler.args(["-D", "warnings", "-F", "unsafe_code"]).args(flags);
        Outcome::from(compiler.arg(self.path(name)).arg("-o").arg(&program).output().unwrap())
            .exits(0);
        program
    }

    pub fn run_rust(&self, name: &str, flags: &[&str]) -> Outcome {
        let mut program = std::process::Command::new(self.compile_rust(name, flags));
        program.current_dir(self.folder.path()).env("RUST_BACKTRACE", "0").output().unwrap().into()
    }
}

pub const PROGRAM: &str = env!("CARGO_BIN_EXE_assay");

/// The program that a [`Project`] runs. `ASSAY_PROGRAM` names another build by its full path, as
/// when showing that a test finds a fault of an earlier one.
fn program() -> String {
    std::env::var("ASSAY_PROGRAM").unwrap_or_else(|_| PROGRAM.to_owned())
}

/// The seeds of a property test. `ASSAY_SEEDS=500` makes a longer search.
pub fn seeds(usual: u64) -> std::ops::Range<u64> {
    0..std::env::var("ASSAY_SEEDS").map_or(usual, |count| count.parse().unwrap())
}

/// A path in the repository.
pub fn repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// Snapshots a transcript without insta's copy of the expression.
#[macro_export]
macro_rules! snapshot {
    ($($argument:tt)*) => {
        insta::with_settings!({ omit_expression => true }, { insta::assert_snapshot!($($argument)*) })
    };
}
