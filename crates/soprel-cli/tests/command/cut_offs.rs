//! What `soprel cut-sets` says of a cut-off.

use super::{json, run, run_command};

const SEQUENCE: &str = r#"<opsa-mef><define-gate name="melt"><and>
<or><and><event name="pump A"/><event name="b"/></and><event name="c"/></or><not><event name="d"/></not></and></define-gate>
<define-basic-event name="pump A"><label>Pump "A", fails</label><float value="0.5"/></define-basic-event>
<define-basic-event name="b"><float value="0.25"/></define-basic-event>
<define-basic-event name="c"><float value="0.5"/></define-basic-event>
<define-basic-event name="d"><float value="0.5"/></define-basic-event></opsa-mef>"#;

fn cut_sets(options: &str, model: &str) -> super::Run {
    run_command("cut-sets", &format!("- {options}"), &[("-", model)])
}

#[test]
fn the_loss_is_given_side_by_side_and_blames_success_branches() {
    let result = cut_sets("--cutoff 0.1 --loss --json", SEQUENCE).result();
    let loss = &result["loss"];
    let figures =
        [&loss["top"]["probability"], &loss["listed"]["probability"], &loss["rare_event"]];
    assert_eq!(figures, [&json!(0.28125), &json!(0.5625), &json!(0.625)]);
    assert_eq!((&result["shares"], &result["cutoff"]), (&json!([0.8, 0.2]), &json!(0.1)));
    assert!(
        cut_sets("--cutoff 0.1 --loss", SEQUENCE)
            .output
            .contains("success branches and other negations, which makes them likelier")
    );
}

#[test]
fn a_table_of_sets_reads_back_with_its_probabilities() {
    let table = cut_sets("--csv", SEQUENCE).output;
    assert!(table.ends_with("melt,2,2,1.25e-1,2e-1,\"\"\"pump A\"\" * b\",0.5 * 0.25,\"Pump \"\"A\"\", fails * b\"\n"), "{table}");
    let again = run("- --json", &[("-", &table)]);
    assert_eq!((&again.result()["probability"], &*again.messages), (&json!(0.5625), ""));
    let likeliest = cut_sets("--csv --most-probable 1 --left-out", SEQUENCE).output;
    assert_eq!(run("- --json", &[("-", &likeliest)]).result()["probability"], json!(0.5));
    let primes = cut_sets(
        "--csv --prime-implicants",
        &SEQUENCE.replace("\"d\"><float value=\"0.5", "\"d\"><float value=\"0.75"),
    )
    .output;
    assert_eq!(run("- --json", &[("-", &primes)]).result()["probability"], json!(0.140625));
    assert_eq!(run("-", &[("-", &table.replace("0.5 * 0.25", "0.5"))]).status, 1);
}

#[test]
fn a_coverage_names_its_cut_off() {
    let covered = cut_sets(
        "--coverage 0.9 --count",
        "g := a | b | c\np(a) = 0.02\np(b) = 0.005\np(c) = 1e-5",
    );
    assert_eq!((covered.status, &*covered.output), (0, "2\n"));
    assert!(covered.messages.contains("complete for the cut-off 1e-3"));
    assert_eq!(cut_sets("--coverage 0.9", SEQUENCE).status, 1);
}
