//! Importance, evidence, fractions, curves, samples, and stopping early.

use serde_json::json;

use super::{run, run_command};

const FILES: [(&str, &str); 2] =
    [("sets", "\"=a\" b\n\"=a\" c"), ("table", "name,probability\n=a,0.1\nb,1/3\nc,0")];

const MODEL: &str = r#"<opsa-mef><define-initiating-event name="start" event-tree="tree"/>
<define-event-tree name="tree"><define-functional-event name="f"/><define-sequence name="end"/><initial-state>
<fork functional-event="f">
<path state="a"><collect-expression><uniform-deviate><float value="0.1"/><float value="0.3"/></uniform-deviate></collect-expression><sequence name="end"/></path>
<path state="b"><collect-expression><float value="0.5"/></collect-expression><collect-formula><event name="pump"/></collect-formula><sequence name="end"/></path>
</fork></initial-state></define-event-tree>
<model-data><define-basic-event name="pump"><exponential><float value="0.01"/><system-mission-time/></exponential></define-basic-event></model-data></opsa-mef>"#;

#[test]
fn importance_is_ranked_in_every_format() {
    let variables =
        run_command("importance", "sets table --json", &FILES).result()["variables"].clone();
    assert_eq!([0, 1, 2].map(|rank| variables[rank]["name"].clone()), ["=a", "b", "c"]);
    assert_eq!(
        (&variables[0]["risk_reduction_worth"], &variables[2]["risk_reduction_worth"]),
        (&json!("inf"), &json!(1.0))
    );
    let csv = run_command("importance", "sets table --csv --sort raw", &FILES).output;
    assert!(
        csv.lines().nth(1).unwrap().starts_with("top,\"'=a\",0.1,0.333")
            && csv.lines().count() == 4,
        "{csv}"
    );
    let never = run_command("importance", "sets table --given ~b", &FILES).output;
    assert!(never.starts_with("top: probability 0.0\n") && never.contains(" - "), "{never}");

    let links = run_command(
        "importance",
        "net --terminals s,t --json",
        &[("net", "s m 0.9\nm t 0.5\nm t 0.5")],
    )
    .result();
    assert_eq!(
        (
            &links["of_failure"],
            &links["variables"][2]["name"],
            &links["variables"][2]["probability"]
        ),
        (&json!(true), &json!("s-m"), &json!(0.1))
    );
}

#[test]
fn evidence_and_fractions() {
    assert_eq!(run("sets table --given c --json", &FILES).result()["probability"], 0.1);
    assert_eq!(
        run("sets table --rational --json", &FILES).result()["rational"]["fraction"],
        "1/30"
    );
    let tiny = run("sets --rational --default-probability 1e-300", &FILES);
    assert!(
        tiny.output.contains("2.00000000000000000000000000000e-600") && tiny.messages.is_empty(),
        "{}",
        tiny.output
    );
    for (options, cause) in [
        ("--given B", "did you mean `b`?"),
        ("--given b,~b", "contradicts"),
        ("--samples 5", "Open-PSA"),
    ] {
        assert!(
            run(&format!("sets table {options}"), &FILES).messages.contains(cause),
            "{options}"
        );
    }
}

#[test]
fn a_sequence_has_its_curve_and_its_spread() {
    let result = run("model --times 0:100:60 --samples 4000 --json", &[("model", MODEL)]).result();
    for (point, hours) in result["over_time"].as_array().unwrap().iter().zip([0.0, 60.0, 100.0_f64])
    {
        assert!(
            point["hours"] == hours
                && (point["probability"].as_f64().unwrap() - 0.2 + 0.5 * (-0.01 * hours).exp_m1())
                    .abs()
                    < 1e-15
        );
    }
    let (spread, near) = (&result["uncertainty"], |found: &serde_json::Value, expected: f64| {
        (found.as_f64().unwrap() - expected).abs() < 0.004
    });
    assert!(
        near(&spread["mean"], 0.7)
            && spread["quantiles"][3]["level"] == 0.95
            && near(&spread["quantiles"][3]["probability"], 0.79),
        "{spread}"
    );
    assert_eq!(
        run_command("importance", "model --json", &[("model", MODEL)]).result()["variables"][0]["birnbaum"],
        0.5
    );
}

fn hard_formula() -> String {
    let name = |seed: u64| {
        (seed
            .wrapping_mul(0x9E37_79B9_7F4A_7C15)
            .rotate_left(29)
            .wrapping_mul(0xBF58_476D_1CE4_E5B9)
            >> 40)
            % 150
    };
    (0..2000)
        .map(|row| format!("x{} x{} x{}\n", name(3 * row), name(3 * row + 1), name(3 * row + 2)))
        .collect()
}

#[test]
fn a_tolerance_that_is_met_is_success() {
    let run = run(
        "hard --default-probability 0.005 --tolerance 0.01 --json -v",
        &[("hard", &hard_formula())],
    );
    let (lower, upper) =
        (run.result()["lower"].as_f64().unwrap(), run.result()["upper"].as_f64().unwrap());
    assert!(
        run.status == 0
            && run.result()["exact"] == false
            && upper <= 1.01 * lower
            && run.messages.contains("note: a part of 150 variables")
    );
}

#[cfg(unix)]
#[test]
fn an_interrupt_prints_the_bounds() {
    use std::{
        io::{BufRead, BufReader, Write},
        process::{Command, Stdio},
    };

    let mut command = Command::new(env!("CARGO_BIN_EXE_soprel"));
    command.args(["probability", "-", "--default-probability", "0.05", "-v"]);
    let mut child = command
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    child.stdin.take().unwrap().write_all(hard_formula().as_bytes()).unwrap();
    // The first note shows that the work has begun.
    let mut notes = BufReader::new(child.stderr.take().unwrap()).lines().map(Result::unwrap);
    notes.next().unwrap();
    assert!(
        Command::new("sh")
            .args(["-c", &format!("kill -INT {}", child.id())])
            .status()
            .unwrap()
            .success()
    );
    assert!(notes.any(|note| note.contains("cancelled")));
    let done = child.wait_with_output().unwrap();
    assert!(
        done.status.code() == Some(3)
            && String::from_utf8_lossy(&done.stdout).contains("at least     0.")
    );
}

#[test]
fn completions_know_every_command() {
    let script = run_command("completions", "bash", &[]).output;
    assert!(script.contains("importance") && script.contains("--terminals"));
}

/// Two paths into one sequence, with instructions for each and for the sequence.
fn fork([first, second, last]: [&str; 3]) -> String {
    let path = |state: &str, own: &str| {
        format!(r#"<path state="{state}">{own}<sequence name="end"/></path>"#)
    };
    let half = |name: &str| {
        format!(r#"<define-basic-event name="{name}"><float value="0.5"/></define-basic-event>"#)
    };
    format!(
        r#"<opsa-mef><define-rule name="tenth">{}</define-rule><define-event-tree name="tree"><define-functional-event name="f"/>
        <define-sequence name="end">{last}</define-sequence><initial-state><fork functional-event="f">{}{}</fork></initial-state>
        </define-event-tree><model-data>{}{}</model-data></opsa-mef>"#,
        factor("0.1"),
        path("x", first),
        path("y", second),
        half("a"),
        half("b")
    )
}

fn factor(value: &str) -> String {
    format!(r#"<collect-expression><float value="{value}"/></collect-expression>"#)
}

#[test]
fn factors_are_shared_added_and_multiplied_exactly() {
    let [a, b] = ["a", "b"]
        .map(|name| format!(r#"<collect-formula><event name="{name}"/></collect-formula>"#));
    let (rule, tenth) = (r#"<rule name="tenth"/>"#, &*factor("0.1"));
    let cases = [
        ([&*a, &b, tenth], "3/40"),
        ([&a, &b, rule], "3/40"),
        ([rule, rule, ""], "1/5"),
        ([tenth, &factor("0.9"), tenth], "1/10"),
    ];
    for (instructions, fraction) in cases {
        assert_eq!(
            run("model --rational --json", &[("model", &fork(instructions))]).result()["rational"]
                ["fraction"],
            fraction
        );
    }
    let tiny = &*factor("1e-200");
    assert_eq!(
        run("model --json", &[("model", &fork([tiny, tiny, tiny]))]).result()["underflow"],
        true
    );
    let growing = r#"<collect-expression><exponential><float value="0.01"/><system-mission-time/></exponential></collect-expression>"#;
    assert!(
        run("model --mission-time 1 --times 500", &[("model", &fork([growing, growing, ""]))])
            .messages
            .contains("more than 1")
    );
    assert_eq!(
        run("one --rational --default-probability 9/23 --json", &[("one", "a")]).result()["rational"]
            ["fraction"],
        "9/23"
    );
}

#[test]
fn evidence_holds_at_all_times_and_tiny_tops_have_their_measures() {
    let result =
        run("model --mission-time 0 --given ~pump --times 1000 --json", &[("model", MODEL)])
            .result();
    assert_eq!(result["over_time"][0]["probability"], 0.2);
    assert_eq!(
        run("model --top pump --mission-time 1e6 --json", &[("model", MODEL)]).result()["underflow"],
        true
    );
    let measures = run_command("importance", "sets --default-probability 1e-200 --json", &FILES)
        .result()["variables"][1]
        .clone();
    for (measure, expected) in
        [("criticality", 0.5), ("risk_achievement_worth", 5e199), ("risk_reduction_worth", 2.0)]
    {
        assert!((measures[measure].as_f64().unwrap() / expected - 1.0).abs() < 1e-14, "{measures}");
    }
}

const PLANT: &str = r#"<opsa-mef><define-fault-tree name="plant">
<define-gate name="top"><or><event name="tank"/><and><event name="pump-a"/><event name="pump-b"/></and></or></define-gate>
<define-component name="pumps"><define-parameter name="q"><float value="0.5"/></define-parameter>
<define-basic-event name="pump-a"><parameter name="q"/></define-basic-event>
<define-basic-event name="pump-b"><parameter name="q"/></define-basic-event></define-component>
<define-basic-event name="tank"><float value="0.2"/></define-basic-event></define-fault-tree></opsa-mef>"#;

#[test]
fn groups_and_parameters_are_ranked_instead_of_variables() {
    let importance =
        |options: &str| run_command("importance", &format!("m {options}"), &[("m", PLANT)]);
    let table = importance("--group plant.pumps --group all=tank,p*-* --group pump-a --csv").output;
    let rows: Vec<Vec<&str>> = table.lines().map(|line| line.split(',').collect()).collect();
    assert_eq!(
        rows[0],
        [
            "top",
            "group",
            "birnbaum",
            "fussell_vesely",
            "risk_achievement_worth",
            "risk_reduction_worth"
        ]
    );
    assert_eq!(rows[1], ["top", "all", "1.0", "1.0", "2.5", "inf"]);
    assert_eq!((rows[2][1], rows[2][2], rows[3][1]), ("plant.pumps", "0.8", "pump-a"));

    let parameter = importance("--parameters --json").result()["parameters"][0].clone();
    assert_eq!((&parameter["name"], &parameter["value"]), (&json!("q"), &json!(0.5)));
    assert!((parameter["elasticity"].as_f64().unwrap() - 1.0).abs() < 1e-9);

    assert!(importance("--group x*").messages.contains("no variable matches `x*`"));
    assert!(importance("--group tanks").messages.contains("`tank`"));
    assert_eq!(importance("--group tank --sort diagnostic").status, 2);
    assert_eq!(run_command("importance", "sets table --parameters", &FILES).status, 2);
}

#[test]
fn a_parameter_counts_in_collected_expressions_and_has_no_slope_at_a_threshold() {
    let model = r#"<opsa-mef><define-initiating-event name="start" event-tree="tree"/>
<define-event-tree name="tree"><define-sequence name="end"/><initial-state>
<collect-expression><parameter name="share"/></collect-expression>
<if><geq><parameter name="trains"/><float value="2"/></geq><collect-formula><event name="pump"/></collect-formula></if>
<sequence name="end"/></initial-state></define-event-tree>
<model-data><define-parameter name="share"><float value="0.3"/></define-parameter>
<define-parameter name="trains"><float value="2"/></define-parameter>
<define-basic-event name="pump"><mul><float value="0.1"/><parameter name="share"/></mul></define-basic-event></model-data></opsa-mef>"#;
    let found =
        run_command("importance", "m --parameters --json", &[("m", model)]).result()["parameters"]
            .clone();
    assert!((found[0]["elasticity"].as_f64().unwrap() - 2.0).abs() < 1e-9);
    assert_eq!((&found[1]["name"], &found[1]["derivative"]), (&json!("trains"), &json!(null)));
}

#[test]
fn a_pattern_matches_the_members_of_a_common_cause_group() {
    let model = include_str!("../../../../examples/models/cooling.xml");
    let groups =
        run_command("importance", "m --group pump-* --group pumps --json", &[("m", model)])
            .result()["groups"]
            .clone();
    assert_eq!(groups[0]["given_false"], groups[1]["given_false"]);
    assert!((0.49..0.5).contains(&groups[0]["fussell_vesely"].as_f64().unwrap()));
}
