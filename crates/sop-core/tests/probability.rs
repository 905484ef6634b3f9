//! Probabilities to and from numbers and text.

use proptest::{prelude::*, test_runner::RngSeed};
use sop_core::{Error, Probabilities, Probability};

fn sides(text: &str) -> (f64, f64) {
    let probability: Probability = text.parse().unwrap();
    (probability.value(), probability.complement())
}

#[test]
fn the_complement_comes_from_the_digits() {
    let nines = format!("0.{}", "9".repeat(30));
    let near_one = format!("{}/1{}", "9".repeat(30), "0".repeat(30));
    let cases = [
        ("0.999999", 0.999999, 1e-6),
        ("9.99999e-1", 0.999999, 1e-6),
        ("0.00999999E+2", 0.999999, 1e-6),
        ("999999/1000000", 0.999999, 1e-6),
        (&nines, 1.0, 1e-30),
        (&near_one, 1.0, 1e-30),
        ("1e-30", 1e-30, 1.0),
        ("1.0E-003", 0.001, 0.999),
        (".5", 0.5, 0.5),
        ("+0.7", 0.7, 0.3),
        ("2/3", 2.0 / 3.0, 1.0 / 3.0),
    ];
    for (text, value, complement) in cases {
        assert_eq!(sides(text), (value, complement), "{text}");
    }
    for zero in ["0", "0.", "-0.0", "0e999999999999999999999", "0/7"] {
        assert_eq!(sides(zero), (0.0, 1.0), "{zero}");
    }
    for one in ["1", "1.000", "10e-1", "0.01e2", "7/7", "001"] {
        assert_eq!(sides(one), (1.0, 0.0), "{one}");
    }
    let huge_terms = format!("1{0}/4{0}", "0".repeat(400));
    assert_eq!(sides(&huge_terms), (0.25, 0.75));
}

#[test]
fn what_is_no_probability_is_refused_with_its_cause() {
    let too_near_one = format!("0.{}", "9".repeat(400));
    let cases: [(&[&str], &str); 4] = [
        (
            &[
                "1.5",
                "-0.1",
                "-1e-400",
                "4/3",
                "-1/3",
                "1e1",
                "1.00000000000000000001",
                "1e99999999999999999999",
            ],
            "outside [0, 1]",
        ),
        (
            &[
                "", "NaN", "inf", ".", "e5", "1e", "0x1", "0,5", "1/", "1/2/3", "0.5/1", "--1",
                "½", " 1",
            ],
            "not a decimal",
        ),
        (&["1/0", "0/0"], "denominator"),
        (&["1e-400", "1e-99999999999999999999", &too_near_one], "cannot hold"),
    ];
    for (texts, cause) in cases {
        for text in texts {
            let message = text.parse::<Probability>().unwrap_err().to_string();
            assert!(message.contains(cause), "{message}");
        }
    }
    for value in [f64::NAN, f64::INFINITY, -1e-300, 1.0_f64.next_up()] {
        assert!(Probability::new(value).is_err() && Probability::from_complement(value).is_err());
        assert!(matches!(
            Probabilities::from_values([0.5, value]),
            Err(Error::InvalidProbability { .. })
        ));
    }
    assert!(Probability::from_sides(0.5, 0.6).is_err());
    assert_eq!(Probability::from_sides(1.0, 1e-30), Probability::from_complement(1e-30));
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn display_keeps_the_smaller_side(mantissa in 1.0..5.0, exponent in 1..300, is_flipped: bool) {
        let small = Probability::new(mantissa * 0.1_f64.powi(exponent)).unwrap();
        let flip = |probability: Probability| if is_flipped { !probability } else { probability };
        let read_back: Probability = flip(small).to_string().parse().unwrap();
        prop_assert_eq!(flip(read_back).value(), small.value());
    }

    #[test]
    fn decimals_agree_with_integer_arithmetic(digits in 0..10_u128.pow(30)) {
        let expected = [digits, 10_u128.pow(30) - digits].map(|n| format!("{n}e-30").parse::<f64>().unwrap());
        prop_assert_eq!(sides(&format!("0.{digits:030}")), expected.into());
    }
}
