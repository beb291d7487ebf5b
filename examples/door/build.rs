fn main() -> Result<(), assay::Error> {
    assay::Build::new("specs/door.assay").tests().run()
}
