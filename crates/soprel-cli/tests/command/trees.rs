//! Fault trees and event trees through every command.

use serde_json::{Value, json};

use crate::{Run, run_command};

const TREES: &str = r#"<opsa-mef><define-fault-tree name="t">
<define-gate name="vote"><atleast min="2"><event name="a"/><event name="b"/><event name="c d"/></atleast></define-gate>
<define-gate name="switch"><or><and><event name="a"/><event name="b"/></and><and><not><event name="a"/></not><event name="c d"/></and></or></define-gate>
<define-basic-event name="a"><float value="0.5"/></define-basic-event>
<define-basic-event name="b"><div><float value="2190"/><system-mission-time/></div></define-basic-event>
<define-basic-event name="c d"><float value="0.125"/></define-basic-event>
</define-fault-tree></opsa-mef>"#;
const SEQUENCES: &str = r#"<opsa-mef>
<define-initiating-event name="trip" event-tree="e"><frequency><float value="4"/></frequency></define-initiating-event>
<define-event-tree name="e"><define-functional-event name="f"/><define-sequence name="ok"/><define-sequence name="bad"/>
<initial-state><fork functional-event="f">
<path state="up"><collect-formula><not><gate name="vote"/></not></collect-formula><sequence name="ok"/></path>
<path state="down"><collect-formula><gate name="vote"/></collect-formula><sequence name="bad"/></path>
</fork></initial-state></define-event-tree></opsa-mef>"#;

fn run(command: &str, options: &str) -> Run {
    run_command(
        command,
        &format!("m.xml {options}"),
        &[("m.xml", TREES), ("e.xml", SEQUENCES), ("old.dnf", "old")],
    )
}

fn fields(run: &Run, name: &str) -> Value {
    let report: Value = serde_json::from_str(&run.output).unwrap();
    report["results"].as_array().unwrap().iter().map(|result| result[name].clone()).collect()
}

#[test]
fn each_top_has_a_result_by_any_engine() {
    let settings = [
        "",
        "--engine bdd --bdd-sift",
        "--tree-order dds --tree-without modules,constants",
        "--engine esop",
        "--engine soda",
    ];
    for options in settings {
        let run = run("probability", &format!("--json {options}"));
        assert_eq!(
            (fields(&run, "name"), fields(&run, "probability")),
            (json!(["vote", "switch"]), json!([0.1875, 0.1875]))
        );
    }
    assert_eq!(
        fields(&run("probability", "--json --top b --mission-time 4380"), "probability"),
        json!([0.5])
    );
    assert_eq!(fields(&run("compare", "--json"), "agree"), json!([true, true]));
    assert_eq!(fields(&run("bounds", "--json"), "probability"), json!([0.1875, 0.1875]));
    assert_eq!(fields(&run("disjoint", "--json --engine da"), "size"), json!([3, 2]));
    for (options, status) in [
        ("--top nothing", 1),
        ("--mission-time 1", 1),
        ("--mission-time -1", 2),
        ("--engine bdd --bdd-order paper", 2),
        ("--engine kdh --tree-order dus", 2),
        ("--engine kdh --max-products 2", 3),
    ] {
        assert_eq!(run("probability", options).status, status, "{options}");
    }
}

#[test]
fn sequences_have_a_frequency_and_cut_sets() {
    let sequences = run("probability", "e.xml --json");
    assert_eq!(
        (fields(&sequences, "name"), fields(&sequences, "frequency")),
        (json!(["ok", "bad"]), json!([3.25, 0.75]))
    );
    assert!(run("probability", "e.xml").output.contains("bad, after trip\n"));
    assert_eq!(run("cut-sets", "e.xml --top bad --count").output, "3\n");
    assert!(run("cut-sets", "e.xml --top ok").output.ends_with("1 minimal cut sets\n()\n"));
}

#[test]
fn cut_sets_are_listed_counted_ranked_and_cut_off() {
    let listed = run("cut-sets", "--top vote").output;
    let again = run_command("probability", "- --json --default-probability 0.2", &[("-", &listed)]);
    assert!((again.result()["probability"].as_f64().unwrap() / 0.104 - 1.0).abs() < 1e-15);
    assert_eq!(run_command("cut-sets", "- --count", &[("-", "a b\na b c\nd")]).output, "2\n");

    let counted = run("cut-sets", "--json --by-order");
    assert_eq!(
        (fields(&counted, "count"), fields(&counted, "drops_negation")),
        (json!(["3", "2"]), json!([false, true]))
    );
    assert_eq!(fields(&counted, "by_order"), json!([["0", "0", "3"], ["0", "1", "1"]]));
    assert!(run("cut-sets", "--count").messages.contains("switch has negation"));

    let ranked =
        run("cut-sets", "--json --top switch --prime-implicants --most-probable 2").result();
    assert_eq!(
        (&ranked["cut_sets"], &ranked["probabilities"]),
        (&json!([["a", "b"], ["~a", "c d"]]), &json!([0.125, 0.0625]))
    );
    let cut = run("cut-sets", "--json --top vote --cutoff 0.0625").result();
    assert_eq!((&cut["count"], &cut["left_out"]["count"]), (&json!("2"), &json!("1")));
    assert!((0.03125..0.031251).contains(&cut["left_out"]["probability_bound"].as_f64().unwrap()));
    assert!(
        run("cut-sets", "--top switch --max-order 1")
            .messages
            .contains("leaves out 1 sets of switch")
    );
}

#[test]
fn a_converted_model_gives_the_same_probability() {
    for name in ["out.dnf", "out.xml"] {
        let converted = run(
            "convert",
            &format!("-o {name} {}", if name == "out.dnf" { "--top switch" } else { "" }),
        );
        let text = std::fs::read_to_string(converted.folder.path().join(name)).unwrap();
        assert_eq!(
            run_command("probability", "- --json", &[("-", &text)]).result()["probability"],
            0.1875
        );
    }
    assert!(run("convert", "e.xml -o - --to dot").output.starts_with("digraph"));
    assert!(run("convert", "-o - --to table").output.contains("\nb,0.25\n"));
    assert!(
        run_command("convert", "- -o - --to mef", &[("-", "a*~b")])
            .output
            .contains("<define-gate name=\"top\">")
    );

    for (options, status) in [
        ("-o old.dnf", 2),
        ("-o old.dnf --top vote --max-products 1", 3),
        ("e.xml -o old.dnf --top ok --to mef", 2),
        ("-o old.doc", 2),
    ] {
        let failed = run("convert", options);
        assert_eq!(
            (failed.status, std::fs::read_dir(failed.folder.path()).unwrap().count()),
            (status, 3),
            "{options}"
        );
        assert_eq!(std::fs::read_to_string(failed.folder.path().join("old.dnf")).unwrap(), "old");
    }
}
