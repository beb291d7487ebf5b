//! `--changed-from` never passes an old version that brute force can tell from the new one.

use crate::generator::Generator;
use crate::harness::{Counts, Tally, Wrong};
use crate::oracle::{Contract, Failure, difference};
use crate::support::{Project, seeds};
use crate::syntax::Spec;

fn check(specs @ [new, old]: &[Spec; 2], counts: &mut Counts) -> Result<(), Wrong> {
    let found = difference(specs.each_ref(), Contract::Shared).finding;
    let Some(found) = found.filter(|found| found.what == Failure::Violation) else {
        counts.add("no difference found");
        return Ok(());
    };

    let project = Project::with("new.assay", new.source().text);
    project.write("old.assay", old.source().text);
    let outcome = project.run(
        "run new.assay --changed-from old.assay --method tree --max-cost 6000 --complete --format json \
         -- ASSAY sim old.assay --serve",
    );

    match outcome.status {
        0 if outcome.json()["pass"] == 0 => {
            wrong!("versions that differ pass with no test", "{found:?}\n{}", outcome.stderr)
        }
        0 => wrong!(
            "versions that differ pass the tests that are kept",
            "{found:?}\n{}",
            outcome.stderr
        ),
        1 => counts.add("the old version fails"),
        2 | 3 => counts.add("refused"),
        _ => wrong!("a crash", "{outcome:?}"),
    }
    Ok(())
}

#[test]
fn versions_that_differ_never_pass() {
    let mut tally = Tally::default();
    for seed in seeds(40) {
        tally.hold(seed, Generator::versions(seed), check);
    }
    tally.finish(&[("the old version fails", 8)]);
}
