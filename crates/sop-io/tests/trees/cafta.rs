use super::*;

pub(super) const PLANT: &str = "**CHAR32
SEQ * TRIP PUMPS -VALVES
RARE * LEAK PUMPS
PUMPS 2 227-1/2 B
         9C
VALVES + D
ANY + TRIP LEAK
OPEN + B UNKNOWN
SPARE + B D
ENDTREE
PROCESS SEQ RARE
IMPORT
         2.700000E+01 TRIP I
         1.000000E-01 LEAK I
         5.000000E-01 227-1/2
         2.000000E-01 B
         1.000000E-01 9C
         2.500000E-01 D
        -1.000000E+00 UNKNOWN
LIMIT    1.000000E-05
**DBNAME: C:\\a plant.rr
*XEQ
";
const PUMPS: f64 = 0.5 * 0.2 + 0.5 * 0.8 * 0.1 + 0.5 * 0.2 * 0.1;
const RESULTS: [(&str, f64, Option<f64>); 2] =
    [("SEQ", 0.75 * PUMPS, Some(27.0 * 0.75 * PUMPS)), ("RARE", 0.1 * PUMPS, Some(0.1 * PUMPS))];

fn with_tops(tops: &[&str]) -> FaultTree {
    model(PLANT).build_with(&strict().with_tops(tops.iter().copied())).unwrap()
}

#[test]
fn the_tops_are_those_to_process_and_have_frequencies() {
    assert_results(&with_tops(&[]), &RESULTS);
    assert_results(
        &model(&PLANT.replace('\n', "\r\n").replace("**CHAR32\r\n", "")).build().unwrap(),
        &RESULTS,
    );
}

#[test]
fn a_gate_over_a_frequent_initiator_has_a_result_after_each() {
    assert_results(&with_tops(&["ANY"]), &[("ANY", 1.0, Some(27.0)), ("ANY", 1.0, Some(0.1))]);
    assert_results(&with_tops(&["LEAK:RARE"]), &[("RARE", PUMPS, Some(0.1 * PUMPS))]);
}

#[test]
fn evidence_on_an_initiator_keeps_the_frequency() {
    let mut tree = with_tops(&["RARE", "ANY"]);
    tree.observe([("LEAK", true)]).unwrap();
    assert_results(&tree, &[("RARE", PUMPS, Some(0.1 * PUMPS)), ("ANY", 1.0, Some(0.1))]);
    assert!(with_tops(&["SEQ"]).observe([("TRIP", false)]).is_err());
}

#[test]
fn a_top_that_can_occur_without_its_initiator_has_no_frequency() {
    let text = "T + I A\nENDTREE\nIMPORT\n 0.5 I I\n 0.5 A";
    assert_results(&model(text).build().unwrap(), &[("T", 0.75, None)]);
}

#[test]
fn several_initiators_as_probabilities_get_a_warning() {
    let tree = model(&PLANT.replace("2.700000E+01", "0.5"))
        .build_with(&strict().with_tops(["ANY"]))
        .unwrap();
    assert_results(&tree, &[("ANY", 0.55, None)]);
    assert!(tree.warnings()[0].contains("takes a frequency for a probability"));
}

#[test]
fn an_event_without_a_value_fails_only_its_tops() {
    let options = strict().with_tops(["OPEN", "SPARE"]);
    assert!(model(PLANT).build_with(&options).is_err());
    let tree = model(PLANT).build_with(&options.with_faulty_tops_left_out(true)).unwrap();
    assert_results(&tree, &[("SPARE", 0.4, None)]);
    assert_eq!(
        tree.left_out()[0].to_string(),
        "1, line 8: the probability is missing for `UNKNOWN`; so `OPEN` is left out"
    );
}

#[test]
fn the_table_of_events_has_initiators_and_rows_for_gates() {
    let table = "\u{FEFF}NAME,Prob,C,FACTOR,UNITS,DESC,SOURCE,SYM\nTRIP,27,9,27,Y,trip,,I\nG,0.9,0,0.9,,,,U\n\
        A,0.5,3,72H,,Loss of pump \"B\",,B\nB,-1,,,,,,\nOTHER,0.1,0,0.1,,,,U\n";
    let (model, warnings) =
        read(&["T * TRIP G\nG + A\nU + B\nENDTREE\nPROCESS T\nIMPORT\n"], &[table]).unwrap();
    assert_results(&model.build().unwrap(), &[("T", 0.5, Some(13.5))]);
    assert_eq!(warnings, []);
}

#[test]
fn files_of_one_plant_may_repeat_each_other() {
    let other = PLANT.replace("PROCESS SEQ RARE", "PROCESS RARE\n SPARE");
    let (model, _) = read(&[PLANT, &other, "extra := SPARE & D"], &[]).unwrap();
    assert_results(
        &model.build().unwrap(),
        &[RESULTS[0], RESULTS[1], ("SPARE", 0.4, None), ("extra", 0.25, None)],
    );
    assert_refused(
        &[PLANT, &PLANT.replace("2.5000", "3.5000")],
        &["2, line 18", "`D` is defined twice"],
    );
}

#[test]
fn what_could_be_misread_is_refused() {
    for (from, to, parts) in [
        ("TRIP I", "TRIP", ["line 13", "27.0, outside"]),
        ("LEAK I", "LEAK T", ["line 14", "flag `T`"]),
        ("PUMPS 2", "PUMPS 4", ["line 4", "4 of its 3"]),
        ("VALVES + D", "  VALVES + D", ["line 6", "continues the gate above"]),
        ("VALVES + D", "VALVES ^ D", ["line 6", "expected a gate"]),
        ("VALVES + D", "VALVES + pumps", ["line 6", "only in case"]),
        ("01 D", "01 valves", ["line 18", "only in case"]),
        ("*XEQ", "DELETE A", ["line 22", "`DELETE A`"]),
        ("PROCESS SEQ", "PROCESS SEK", ["line 11", "not defined"]),
    ] {
        assert_refused(&[&PLANT.replace(from, to)], &parts);
    }
    assert_refused(&[&PLANT[..60]], &["cut short"]);
}

#[test]
fn what_is_written_reads_back_with_its_frequencies() {
    for format in [Format::Ftrex, Format::GateText, Format::Mef] {
        let text = written(&model(PLANT), format);
        assert_results(&model(&text).build().unwrap(), &RESULTS);
    }
    let for_others = written(&model(PLANT), Format::Mef);
    assert!(!for_others.contains("<float value=\"27") && !for_others.contains("<basic-event"));
}

#[test]
fn names_that_ftrex_could_not_read_are_replaced() {
    let long = "x".repeat(40);
    let text = format!(
        "t := a & A & \"-b c\" & {long} & IMPORT\np(a)=0.5;p(A)=0.5;p(\"-b c\")=0.5;p({long})=0.5;p(IMPORT)=0.5"
    );
    let file = written(&model(&text), Format::Ftrex);
    assert!(file.contains("t * a A_1 _b_c_2 xxxxxxxxxxxxxxxxxxxxxxx_3 IMPORT_4\n"), "{file}");
    assert_results(&model(&file).build().unwrap(), &[("t", 0.03125, None)]);
}
