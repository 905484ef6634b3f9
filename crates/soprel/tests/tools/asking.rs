use soprel::{
    Budget, CancelToken, Error, Law, Problem, Stop,
    ask::{self, Answer, TimeOptions, UncertaintyOptions},
    io,
    tree::{Expression, Logic, Model, Operation},
};

use crate::{assert_close, model};

fn outcome<T: Answer + Clone + PartialEq + std::fmt::Debug>(
    answer: Result<T, Error>,
) -> Result<(), Error> {
    assert_eq!(answer.clone(), answer);
    answer.and_then(Answer::complete).map(drop)
}

fn ask_all(problem: Problem<'_>, budget: &Budget) -> [Result<(), Error>; 8] {
    [
        outcome(ask::probability(problem, &Default::default(), budget)),
        outcome(ask::bounds(problem, &Default::default(), budget)),
        outcome(ask::estimate(problem, &Default::default(), budget)),
        outcome(ask::cut_sets(problem, &Default::default(), budget)),
        outcome(ask::importance(problem, &Default::default(), budget)),
        outcome(ask::over_time(problem, &Default::default(), budget)),
        outcome(ask::uncertainty(problem, &Default::default(), budget)),
        outcome(ask::mission(problem, &Default::default(), budget)),
    ]
}

#[test]
fn every_question_takes_every_model_and_stops_in_one_way() -> soprel::Result<()> {
    let mut formula = io::parse("a*b + a*c + b*c")?;
    formula.probabilities_mut().set_default(crate::chance(0.1));
    let tree = model(crate::COOLING).build()?;
    let mut network = io::parse_network("s a 0.9\ns b 0.9\na b 0.9\na t 0.9\nb t 0.9")?;
    network.set_terminals(["s", "t"])?;
    let compiled = soprel::compile_model([&network], &Budget::new())?;
    let token = CancelToken::new();
    token.cancel();
    let cancelled = Budget::new().with_cancel_token(token);
    let problems: [Problem<'_>; 4] = [
        (&formula).into(),
        tree.top("no-cooling")?.into(),
        (&network).into(),
        compiled.top("top")?.into(),
    ];
    for problem in problems {
        assert_eq!(ask_all(problem, &Budget::new()), [const { Ok(()) }; 8]);
        // So small a model may be solved before the limit is looked at.
        let stopped = ask_all(problem, &cancelled);
        assert!(
            stopped.iter().all(|own| matches!(own, Ok(()) | Err(Error::Stopped(Stop::Cancelled)))),
            "{stopped:?}"
        );
        let starved = ask_all(problem, &Budget::new().with_memory_limit(1));
        assert!(
            starved.iter().all(|own| matches!(own, Err(Error::Stopped(Stop::Memory)))),
            "{starved:?}"
        );
    }
    Ok(())
}

#[test]
fn a_ranking_is_by_name_and_about_failure() -> soprel::Result<()> {
    let mut network = io::parse_network("s m 0.9\nm t 0.8")?;
    network.set_terminals(["s", "t"])?;
    let ranking = ask::importance(&network, &Default::default(), &Budget::new())?;
    assert!(ranking.iter().map(|(name, _)| name).eq(["m-t", "s-m"]));
    assert_close(ranking.get("s-m").unwrap().criticality(), 0.1 * 0.8 / 0.28);
    assert_eq!(ranking.get("s-t"), None);
    Ok(())
}

#[test]
fn a_curve_covers_the_mission_unless_times_are_given() -> soprel::Result<()> {
    let mut model = Model::new();
    model.add_gate("top", Logic::or(["a"])).add_basic_event("a", Law::new(1e-4));
    let tree = model.build_with(&soprel::tree::BuildOptions::new().with_mission_time(500.0))?;
    for (options, count, last) in
        [(TimeOptions::new(), 101, 500.0), (TimeOptions::new().with_hours([7.0, 2.0]), 2, 2.0)]
    {
        let curve = ask::over_time(tree.top("top")?, &options, &Budget::new())?;
        assert_eq!((curve.points().len(), curve.points()[count - 1].0), (count, last));
        curve
            .points()
            .iter()
            .for_each(|&(hours, own)| assert_close(own.value(), -(-1e-4 * hours).exp_m1()));
    }
    Ok(())
}

#[test]
fn errors_of_reading_and_building_keep_their_place() {
    let build = |text: &str| -> soprel::Result<_> { Ok(io::parse_model(text)?.build()?) };
    for text in ["top := a & b\np(a) = 2", "top := a & b\nb := top\np(a) = 0.5"] {
        let error = build(text).unwrap_err();
        assert!(
            matches!(&error, Error::Input { file: Some(file), line: Some(1 | 2), .. } if file == "text"),
            "{error:?}"
        );
    }
}

/// The bits must be these on every platform.
#[test]
fn a_seed_gives_the_same_draws_everywhere() -> soprel::Result<()> {
    use Operation::{BetaDeviate, GammaDeviate, LognormalDeviate, NormalDeviate};
    let deviates: [(Operation, &[f64]); 4] = [
        (LognormalDeviate, &[1e-3, 3.0, 0.95]),
        (NormalDeviate, &[0.5, 0.01]),
        (GammaDeviate, &[0.5, 1e-3]),
        (BetaDeviate, &[2.0, 30.0]),
    ];
    let mut found = Vec::new();
    for (operation, arguments) in deviates {
        let mut model = Model::new();
        model
            .add_gate("top", Logic::or(["a"]))
            .add_basic_event("a", Expression::apply(operation, arguments.iter().copied()));
        let options = UncertaintyOptions::new().with_samples(5).with_seed(42);
        found.push(
            ask::uncertainty(model.build()?.top("top")?, &options, &Budget::new())?
                .quantile(0.5)
                .value(),
        );
    }
    assert_eq!(
        found,
        [0.001178388769763082, 0.5001884370197035, 0.0006456083490162337, 0.06148278541966789]
    );
    Ok(())
}
