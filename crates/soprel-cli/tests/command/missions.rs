//! `mission` and `totals`.

use serde_json::{Value, json};

use crate::{run, run_command};

const RATES: (&str, &str) = ("rates.csv", "name,probability,rate (1/h)\na,,1e-5\nb,,3e-5\nc,0.5,");

fn is_near(found: &Value, expected: f64) -> bool {
    (found.as_f64().unwrap() / expected - 1.0).abs() < 1e-8
}

#[test]
fn a_mission_has_the_documented_fields() {
    let files = [("list.txt", "a\nb"), RATES];
    let run =
        run_command("mission", "list.txt rates.csv --mission-time 1000 --times 500 --json", &files);
    let (result, failed) = (run.result(), -(-0.04_f64).exp_m1());
    let expected = [
        ("average_probability", 1.0 - failed / 0.04),
        ("peak_probability", failed),
        ("average_frequency", failed / 1000.0),
        ("expected_failures", failed),
        ("mean_time_to_failure", 25_000.0),
    ];
    assert!(expected.iter().all(|&(field, value)| is_near(&result[field], value)), "{result}");
    assert_eq!(
        [&result["name"], &result["sil_low_demand"], &result["sil_high_demand"]],
        [&json!("top"), &json!(1), &json!(0)]
    );
    assert!(is_near(&result["over_time"][0]["frequency"], 4e-5 * (-0.02_f64).exp()));
    assert!(run.status == 0 && !run.messages.contains("does not depend"), "{}", run.messages);
}

#[test]
fn a_missing_figure_has_its_reason() {
    let files = [("list.txt", "a c"), RATES];
    let run = run_command("mission", "list.txt rates.csv --json", &files);
    assert!(
        run.result()["mean_time_to_failure"].is_null() && run.output.contains("may never fail")
    );
    assert!(
        run.result()["constant_events"] == json!(["c"])
            && run.messages.contains("only a constant probability for `c`")
    );
    let run = run_command("mission", "list.txt rates.csv --only-probabilities", &files);
    assert!(
        run.status == 0 && run.output.contains("none: only the probabilities"),
        "{}",
        run.output
    );
    assert_eq!(run_command("mission", "list.txt rates.csv --mission-time 0", &files).status, 2);
    // A billion tests.
    let files = [("list.txt", "a"), ("rates.csv", "name,rate (1/h),tau (h)\na,1e-5,1e-5")];
    let run = run_command("mission", "list.txt rates.csv --memory-limit 10M --json", &files);
    assert!(run.status == 3 && run.result()["average_probability"].is_null(), "{}", run.messages);
}

#[test]
fn the_worked_example_prints_what_its_page_shows() {
    let root = concat!(env!("CARGO_MANIFEST_DIR"), "/../..");
    let read = |path: &str| std::fs::read_to_string(format!("{root}/{path}")).unwrap();
    let (gates, table) =
        (read("examples/models/overpressure.gates"), read("examples/models/overpressure.csv"));
    let run = run_command(
        "mission",
        "gates table --mission-time 87600",
        &[("gates", &gates), ("table", &table)],
    );
    let page = read("docs/missions.md");
    assert!(page.contains(&table) && run.output.lines().count() == 10);
    for line in run.output.lines() {
        assert!(page.contains(line.split(", error").next().unwrap()), "{line}");
    }
}

#[test]
fn a_list_with_rates_has_a_curve_and_one_with_groups_its_sum() {
    let curve = run("list.txt rates.csv --times 100 --json", &[("list.txt", "a"), RATES]).result();
    assert!(is_near(&curve["over_time"][0]["probability"], -(-1e-3_f64).exp_m1()));
    let files =
        [("list.txt", "a\nb\na b"), ("modes.csv", "name,probability,exclusive\na,0.25,v\nb,0.5,v")];
    let compared = run_command("compare", "list.txt modes.csv --json", &files);
    assert!(compared.status == 0 && is_near(&compared.result()["probability"], 0.75));
}

#[test]
fn gates_over_initiators_add_up_in_one_model_or_in_several() {
    let first = (
        "a.gates",
        "melt := trip & pump | leak & valve\nfrequency(trip) = 0.5\nfrequency(leak) = 0.25\np(pump) = 0.1\np(valve) = 0.2",
    );
    let second = ("b.gates", "melt := fire & pump\nfrequency(fire) = 3\np(pump) = 0.1");
    let results = |arguments: &str| {
        let run = run_command("totals", arguments, &[first, second]);
        assert_eq!(run.status, 0, "{}", run.messages);
        serde_json::from_str::<Value>(&run.output).unwrap()["results"].clone()
    };
    assert!(is_near(&results("a.gates --json")[0]["frequency"], 0.1));
    let both = results("a.gates b.gates --top melt --importance --json");
    let kinds: Vec<&str> =
        both.as_array().unwrap().iter().map(|own| own["kind"].as_str().unwrap()).collect();
    assert_eq!(
        kinds,
        ["end_state", "initiating_event", "initiating_event", "initiating_event", "all"]
    );
    assert!(
        is_near(&both[0]["frequency"], 0.4) && both[0]["initiating_events"][0]["name"] == "fire"
    );
    let [pump, fire] = [0, 1].map(|rank| &both[0]["variables"][rank]);
    assert!(pump["name"] == "pump" && is_near(&pump["fussell_vesely"], 0.875), "{pump}");
    assert!(
        fire["name"] == "fire"
            && is_near(&fire["fussell_vesely"], 0.75)
            && is_near(&fire["risk_reduction_worth"], 4.0)
    );
    for (arguments, cause) in
        [("a.gates b.gates --top meltdown", "no file has"), ("b.gates --top pump", "no frequency")]
    {
        let run = run_command("totals", arguments, &[first, second]);
        assert!(run.status == 1 && run.messages.contains(cause), "{}", run.messages);
    }
}
