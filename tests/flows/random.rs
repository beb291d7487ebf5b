//! Random flows with every operator, against their languages by the definitions.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::Value;

use crate::common::{log, project};
use crate::oracle::{EVENTS, LENGTH, RandomFlow, Word, all_words};

pub fn spelled(word: &[usize]) -> String {
    word.iter().map(|&event| EVENTS[event]).collect::<Vec<_>>().join(" ")
}

/// A folder with `spec.assay`, and `log.csv` with one object for each short word.
pub fn setting(seeds: std::ops::Range<u64>) -> (crate::support::Project, Vec<RandomFlow>) {
    let flows: Vec<RandomFlow> = seeds.map(RandomFlow::new).collect();
    let spec: String = flows.iter().map(|flow| flow.source.as_str()).collect();
    let words: Vec<String> = all_words().iter().map(|word| spelled(word)).collect();
    (project(&[("spec.assay", &spec), ("log.csv", &log(&words))]), flows)
}

fn word(events: &Value) -> Word {
    let position = |event: &Value| EVENTS.iter().position(|name| event == name).unwrap();
    events.as_array().unwrap().iter().map(position).collect()
}

#[test]
fn verdicts_and_failing_records_are_those_of_the_language() {
    let (folder, flows) = setting(0..80);
    let report = folder.json("monitor spec.assay log.csv --max-violations 0");
    let mut engines = BTreeSet::new();
    for (flow, item) in flows.iter().zip(report["items"].as_array().unwrap()) {
        let mut failures = Vec::new();
        let mut counts = BTreeMap::new();
        let mut records = 0;
        for word in all_words() {
            let (verdict, at) = flow.language.judge(&word);
            *counts.entry(verdict).or_insert(0) += 1;
            if let Some(at) = at {
                failures.push(records + at + 1);
            }
            records += word.len();
        }

        for verdict in ["pass", "fail", "unresolved"] {
            assert_eq!(item[verdict], counts.get(verdict).copied().unwrap_or(0), "{}", flow.source);
        }
        let violations = item["violations"].as_array().unwrap();
        let found =
            violations.iter().map(|violation| violation["record"].as_u64().unwrap() as usize);
        assert_eq!(found.collect::<Vec<_>>(), failures, "{}", flow.source);
        engines.insert(item["engine"].to_string());
    }
    assert_eq!(engines.len(), 3);
}

#[test]
fn every_ambiguity_is_drawn_as_two_different_trees() {
    let (folder, flows) = setting(100..180);
    let run = folder.run("check spec.assay --message-format json");
    let findings = run.stdout.lines().map(|line| serde_json::from_str::<Value>(line).unwrap());
    let ambiguous: Vec<Value> =
        findings.filter(|finding| finding["code"] == "ambiguous-flow").collect();
    assert!(ambiguous.len() > 20);
    for finding in ambiguous {
        let message = finding["message"].as_str().unwrap();
        let flow = flows.iter().find(|flow| message.contains(&format!("`{}`", flow.name))).unwrap();
        let witness = word(&finding["witness"]);
        assert!(
            witness.len() > LENGTH || flow.language.sentences.contains(&witness),
            "{}",
            flow.source
        );
        let tree = |at: usize| {
            finding["notes"][at].as_str().unwrap().split_once('\n').map(|(_, tree)| tree)
        };
        assert_ne!(tree(0).expect(&flow.source), tree(1).unwrap(), "{}", flow.source);
    }
}

#[test]
fn generated_tests_have_the_right_verdicts_and_cover_the_flow() {
    let (folder, flows) = setting(200..240);
    for flow in flows {
        let suite = folder.json(&format!("gen tests spec.assay#{}", flow.name));
        let mut passing = Vec::new();
        for test in suite["tests"].as_array().unwrap() {
            let trace = word(&test["trace"]);
            if trace.len() <= LENGTH {
                let (verdict, at) = flow.language.judge(&trace);
                assert_eq!(test["verdict"], verdict, "{}", flow.source);
                assert!(at.is_none_or(|at| at + 1 == trace.len()), "{}", flow.source);
            }
            if test["verdict"] == "pass" {
                passing.push(spelled(&trace));
            }
        }

        folder.write("passing.csv", log(&passing));
        let report = folder.json(&format!("monitor spec.assay#{} passing.csv", flow.name));
        assert_eq!(report["items"][0]["pass"], passing.len(), "{}", flow.source);
        for kind in ["alternatives", "links"] {
            let missing = report["items"][0]["coverage"][kind]["missing"].as_array().unwrap();
            assert!(
                missing.iter().all(|goal| goal["ambiguous"] == true),
                "{}{missing:?}",
                flow.source
            );
        }
    }
}
