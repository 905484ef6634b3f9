//! Models in the formats of plants, and gate text.

use super::{Value, json, run, run_command};

const PLANT: &str = "SEQ * TRIP PUMP\nOPEN + PUMP UNKNOWN\nENDTREE\nPROCESS OPEN SEQ\nIMPORT\n 27 TRIP I\n 0.25 PUMP\n -1 UNKNOWN\n";

#[test]
fn a_top_without_values_fails_alone_and_a_sequence_has_its_frequency() {
    for (options, status) in [("", 1), ("--top SEQ", 0), ("--top SEQ --given TRIP", 0)] {
        let run = run(&format!("plant --json {options}"), &[("plant", PLANT)]);
        let results = &serde_json::from_str::<Value>(&run.output).unwrap()["results"];
        assert_eq!((run.status, results.as_array().unwrap().len()), (status, 1));
        let fields = ["name", "initiating_event", "probability", "frequency"]
            .map(|field| results[0][field].clone());
        assert_eq!(fields, [json!("SEQ"), json!("TRIP"), json!(0.25), json!(6.75)]);
        assert_eq!(
            run.messages.contains("line 2: the probability is missing for `UNKNOWN`"),
            status == 1
        );
    }
    let alone = run("plant --top OPEN", &[("plant", PLANT)]);
    assert_eq!((alone.status, &*alone.output), (1, ""));
}

#[test]
fn a_flat_file_is_written_for_the_chosen_top_and_time() {
    let typed = "g := a & ~b\nh := b\nrate(a) = 0.5\np(b) = 0.25";
    let converted =
        run_command("convert", "typed --top g --mission-time 2 -o out.ftp", &[("typed", typed)]);
    let flat = std::fs::read_to_string(converted.folder.path().join("out.ftp")).unwrap();
    assert!(flat.contains("g * a -b\nENDTREE\nPROCESS g\n"), "{flat}");
    let found = run("- --json", &[("-", &flat)]).result()["probability"].as_f64().unwrap();
    assert!((found / (0.75 * -(-1_f64).exp_m1()) - 1.0).abs() < 1e-14);
}
