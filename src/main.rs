//! The `assay` program.

fn main() -> std::process::ExitCode {
    assay::program_main()
}
