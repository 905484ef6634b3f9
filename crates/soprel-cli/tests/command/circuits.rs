//! `soprel compile`, and the commands that read its file.

use serde_json::Value;

use crate::{BRIDGE, run_command};

const PLANT: &str = include_str!("../../../../examples/models/plant.xml");
const COOLING: &str = include_str!("../../../../examples/models/cooling.xml");
const REPAIR: (&str, &str) = ("t.csv", "event,probability\noperator,0.5\n");

fn compiled(model: &str, options: &str) -> String {
    let run = run_command("compile", &format!("m -o c.json {options}"), &[("m", model)]);
    assert_eq!((run.status, &*run.messages), (0, ""));
    std::fs::read_to_string(run.folder.path().join("c.json")).unwrap()
}

#[track_caller]
fn assert_close(found: &Value, expected: &Value) {
    assert!(
        (found.as_f64().unwrap() / expected.as_f64().unwrap() - 1.0).abs() < 1e-12,
        "{found} {expected}"
    );
}

#[test]
fn circuits_give_the_results_of_their_model() {
    let circuits = compiled(PLANT, "");
    for options in
        ["", "--given diesel-a,~operator", "--probabilities t.csv", "--engine soda", "--rational"]
    {
        let [found, expected] = [&*circuits, PLANT].map(|text| {
            run_command(
                "probability",
                &format!("m --top damage --json {options}"),
                &[("m", text), REPAIR],
            )
            .result()
        });
        assert_close(&found["frequency"], &expected["frequency"]);
        assert_eq!(found["initiating_event"], "loss-of-grid");
    }
    for command in ["importance", "cut-sets", "bounds", "estimate", "compare", "disjoint"] {
        let run = run_command(command, "m --top damage", &[("m", &circuits)]);
        assert_eq!((run.status, &*run.messages), (0, ""), "{command}");
    }
}

#[test]
fn a_compiled_network_is_still_ranked_by_its_failures() {
    let links = "s m 0.9\nm t 0.8\n";
    let found = run_command("importance", "m --csv", &[("m", &compiled(links, "--terminals s,t"))]);
    assert_eq!(
        found.output,
        run_command("importance", "m --csv --terminals s,t", &[("m", links)]).output
    );
}

#[test]
fn probabilities_may_come_after_compiling() {
    let run = run_command("compile", "m -o -", &[("m", BRIDGE)]);
    let files = [("m", &*run.output)];
    assert_eq!(run_command("probability", "m", &files).status, 1);
    assert_close(
        &run_command("probability", "m --default-probability 0.9 --json", &files).result()["probability"],
        &0.97848.into(),
    );
}

#[test]
fn two_mission_times_are_never_mixed() {
    let rates = ("r.csv", "name,rate (1/h)\na,1e-4\n");
    let tree = compiled("top := a & c\nrate(a) = 1e-4\nrate(c) = 1e-4", "--mission-time 100");
    let list = run_command(
        "compile",
        "m r.csv --default-probability 0.5 --mission-time 100 -o -",
        &[("m", "a c"), rates],
    )
    .output;
    let fails = -(-0.01_f64).exp_m1();
    for (circuits, expected) in [(tree, fails * fails), (list, fails / 2.0)] {
        let run = |options| {
            run_command("probability", &format!("m --json {options}"), &[("m", &circuits), rates])
        };
        for options in ["r.csv", "r.csv --mission-time 1000", "--mission-time 1000"] {
            assert!(
                run(options).messages.contains("compiled") && run(options).output.is_empty(),
                "{options}"
            );
        }
        for options in ["", "r.csv --mission-time 100"] {
            assert_close(&run(options).result()["probability"], &expected.into());
        }
    }
}

#[test]
fn what_circuits_cannot_answer_is_refused() {
    let circuits = compiled(COOLING, "");
    for (command, options, cause) in [
        ("probability", "--given pump-a", "compile it again"),
        ("probability", "--mission-time 24", "when the model is compiled"),
        ("probability", "--samples 10", "needs the expressions"),
        ("mission", "", "cannot be followed over time"),
        ("totals", "", "no end states"),
    ] {
        let run = run_command(command, &format!("m {options}"), &[("m", &circuits)]);
        assert!(
            run.status != 0 && run.output.is_empty() && run.messages.contains(cause),
            "{}",
            run.messages
        );
    }
    let damaged = run_command(
        "probability",
        "m",
        &[("m", &circuits.replace("\"nodes\":[0,", "\"nodes\":[1,"))],
    );
    assert!(
        damaged.status == 1 && damaged.messages.contains("m, line 1: the circuit is damaged"),
        "{}",
        damaged.messages
    );
}
