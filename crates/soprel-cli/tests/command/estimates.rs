//! `soprel estimate`.

use super::{BRIDGE, run_command};

fn estimate(options: &str) -> super::Run {
    run_command("estimate", &format!("- --default-probability 0.9 {options}"), &[("-", BRIDGE)])
}

#[test]
fn both_sides_have_an_interval() {
    let run = estimate("--json --only-sampling --error 0.05 --confidence 0.999 --seed 3");
    let result = run.result();
    for (middle, interval, exact) in
        [("estimate", "interval", 0.97848), ("complement", "complement_interval", 0.02152)]
    {
        let [lower, upper] = [0, 1].map(|end| result[interval][end].as_f64().unwrap());
        assert!((lower..upper).contains(&exact), "{result}");
        assert!((result[middle].as_f64().unwrap() / exact - 1.0).abs() <= 0.05, "{result}");
    }
    assert!(result["samples"].as_u64().unwrap() > 1000);
    assert_eq!(
        (run.status, result["confidence"].as_f64(), result["reached"].as_bool()),
        (0, Some(0.999), Some(true))
    );
}

#[test]
fn an_easy_model_takes_no_sample() {
    assert!(estimate("").output.contains("certain, with no sample"));
}

#[test]
fn a_limit_gives_the_interval_so_far_and_a_percentage_is_bad_usage() {
    let run = estimate("--json --only-sampling --error 1e-9 --time-limit 1");
    assert_eq!((run.status, run.result()["reached"].as_bool()), (3, Some(false)));
    assert_eq!(estimate("--confidence 99").status, 2);
}
