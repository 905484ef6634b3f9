//! The options that choose an engine and set it up. The doc comments are the help text.

use clap::{
    Args, ValueEnum,
    builder::{PossibleValuesParser, TypedValueParser},
};
use soprel::{
    Auto, BddEngine, Budget, Engine, Error, EsopEngine, IdaEngine, ProbabilityEngine, Problem,
    SdpEngine, Solution, TreeEngine, bdd, esop, sdp,
};

use crate::{
    failure::Failure, limits::parse_count, model::Subject, network_options::NetworkOptions,
    tree_options::TreeOptions,
};

#[derive(Args)]
pub(crate) struct EngineOptions {
    #[command(flatten)]
    bdd: BddOptions,
    #[command(flatten)]
    esop: EsopOptions,
    #[command(flatten)]
    ida: IdaOptions,
    #[command(flatten)]
    sdp: SdpOptions,
    #[command(flatten)]
    tree: TreeOptions,
    #[command(flatten)]
    pub(crate) network: NetworkOptions,
}

#[derive(Args, Default, PartialEq)]
#[command(next_help_heading = "With --engine bdd")]
struct BddOptions {
    /// The variable order [default: auto]
    #[arg(long, value_enum, value_name = "ORDER")]
    bdd_order: Option<BddOrder>,
    /// Sift the finished BDD: slower, but smaller
    #[arg(long)]
    bdd_sift: bool,
    /// Add the products one at a time, without factorizing them
    #[arg(long)]
    bdd_no_factorize: bool,
    /// Build one BDD of the formula as it is, without grouping or splitting
    #[arg(long)]
    bdd_no_simplify: bool,
}

#[derive(Args, Default, PartialEq)]
#[command(next_help_heading = "With --engine esop")]
struct EsopOptions {
    /// How the formula is held during the search [default: tuned]
    #[arg(long, value_enum, value_name = "METHOD")]
    esop_method: Option<EsopMethod>,
}

#[derive(Args, Default, PartialEq)]
#[command(next_help_heading = "With --engine ida")]
struct IdaOptions {
    /// Do not analyse independent parts apart
    #[arg(long)]
    ida_no_components: bool,
    /// Analyse a sub-formula again each time it comes up
    #[arg(long)]
    ida_no_cache: bool,
    /// Make no k-out-of-n nodes
    #[arg(long)]
    ida_no_thresholds: bool,
    /// Split on the variable in the most products, however long they are
    #[arg(long)]
    ida_no_weights: bool,
}

#[derive(Args, Default, PartialEq)]
#[command(next_help_heading = "With --engine abraham, kdh, da or soda")]
struct SdpOptions {
    /// The order of the products [default: auto; ppm for soda]
    #[arg(long, value_enum, value_name = "ORDER")]
    sdp_order: Option<SdpOrder>,
    /// Spend this much work on finding an order with fewer terms; 1e9 takes about two seconds
    #[arg(long, value_name = "WORK", value_parser = parse_count)]
    sdp_search: Option<usize>,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum BddOrder {
    Auto,
    Paper,
    Sharing,
    Frontier,
    Input,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum EsopMethod {
    Tuned,
    SparseMatrix,
    BitMatrix,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum SdpOrder {
    Auto,
    Input,
    Cardinality,
    Lexicographic,
    Hamming,
    CardinalityLexicographic,
    CardinalityHamming,
    Ppm,
}

pub(crate) fn engine_parser() -> impl TypedValueParser<Value = Engine> {
    PossibleValuesParser::new(Engine::ALL.iter().map(|engine| engine.name()))
        .try_map(|name| name.parse::<Engine>())
}

/// Refuses an engine that cannot take the subject at all.
pub(crate) fn check_engine(engine: Engine, subject: &Subject) -> Result<(), Failure> {
    let is_undirected =
        matches!(subject, Subject::Network(network) if !network.has_directed_link());
    if engine == Engine::Frontier && !is_undirected {
        return Err(Failure::Usage("--engine frontier is for undirected networks"));
    } else if engine == Engine::Decomposition && !matches!(subject, Subject::Network(_)) {
        return Err(Failure::Usage("--engine decomposition is for networks"));
    }
    Ok(())
}

impl EngineOptions {
    /// One result by one engine, or by what that engine stands for in a tree or a network.
    pub(crate) fn solve(
        &self,
        engine: Engine,
        problem: Problem<'_>,
        most_products: usize,
        budget: &Budget,
    ) -> Result<Solution, Error> {
        match (problem, self.tree(engine), engine.for_networks()) {
            (Problem::Top(top), Some(for_trees), _) => {
                Ok(for_trees.solve_top(top, budget)?.solution().clone())
            }
            (Problem::Network(network), _, Some(for_networks)) => {
                self.network.applied_to(for_networks).solve(network, budget)
            }
            (Problem::Compiled(_), ..) if engine == Engine::Auto => engine.solve(problem, budget),
            _ => problem.solve_by_products(&*self.boxed(engine), most_products, budget),
        }
    }

    /// Refuses an option that none of the chosen engines would read.
    pub(crate) fn check(&self, chosen: &[Engine]) -> Result<(), Failure> {
        use Engine::{Abraham, Bdd, Da, Esop, Frontier, Ida, Kdh, Soda};
        let lacks = |engines: &[Engine]| !engines.iter().any(|engine| chosen.contains(engine));
        let fault = if self.bdd != BddOptions::default() && lacks(&[Bdd]) {
            "the --bdd-... options need --engine bdd"
        } else if self.esop != EsopOptions::default() && lacks(&[Esop]) {
            "--esop-method needs --engine esop"
        } else if self.ida != IdaOptions::default() && lacks(&[Ida]) {
            "the --ida-... options need --engine ida"
        } else if self.network != NetworkOptions::default() && lacks(&[Frontier]) {
            "the --frontier-... options need --engine frontier"
        } else if self.sdp != SdpOptions::default() && lacks(&[Abraham, Kdh, Da, Soda]) {
            "the --sdp-... options need --engine abraham, kdh, da or soda"
        } else if self.sdp.sdp_order.is_some_and(|order| order != SdpOrder::Ppm)
            && lacks(&[Abraham, Kdh, Da])
        {
            "soda is da in the ppm order; for another order, use --engine da"
        } else {
            return Ok(());
        };
        Err(Failure::Usage(fault))
    }

    /// Refuses an option that does not fit the subject. `compiles` says whether a tree would be
    /// compiled as one, and not as a sum of products.
    pub(crate) fn check_for(&self, subject: &Subject, compiles: bool) -> Result<(), Failure> {
        let only_sifting = BddOptions { bdd_sift: self.bdd.bdd_sift, ..BddOptions::default() };
        if compiles && matches!(subject, Subject::Tree(_)) && self.bdd != only_sifting {
            return Err(Failure::Usage(
                "of the --bdd-... options, only --bdd-sift applies to a fault tree; see --tree-order",
            ));
        }
        self.tree.check_for(subject, compiles)
    }

    /// None for an engine that needs a tree's products.
    pub(crate) fn tree(&self, engine: Engine) -> Option<TreeEngine> {
        Some(self.tree.applied_to(engine.for_trees()?).with_sifting(self.bdd.bdd_sift))
    }

    pub(crate) fn boxed(&self, engine: Engine) -> Box<dyn ProbabilityEngine> {
        match engine {
            Engine::Bdd => Box::new(self.bdd()),
            Engine::Esop => Box::new(self.esop()),
            Engine::Ida => Box::new(self.ida()),
            Engine::Abraham | Engine::Kdh | Engine::Da | Engine::Soda => Box::new(self.sdp(engine)),
            _ => engine.for_products().unwrap_or_else(|| Box::new(Auto::new())),
        }
    }

    pub(crate) fn bdd(&self) -> BddEngine {
        let order = match self.bdd.bdd_order {
            None | Some(BddOrder::Auto) => bdd::Order::Auto,
            Some(BddOrder::Paper) => bdd::Order::Paper,
            Some(BddOrder::Sharing) => bdd::Order::Sharing,
            Some(BddOrder::Frontier) => bdd::Order::Frontier,
            Some(BddOrder::Input) => bdd::Order::Input,
        };
        BddEngine::new()
            .with_order(order)
            .with_sifting(self.bdd.bdd_sift)
            .with_factorization(!self.bdd.bdd_no_factorize)
            .with_simplification(!self.bdd.bdd_no_simplify)
    }

    pub(crate) fn esop(&self) -> EsopEngine {
        EsopEngine::new().with_method(match self.esop.esop_method {
            None | Some(EsopMethod::Tuned) => esop::Method::Tuned,
            Some(EsopMethod::SparseMatrix) => esop::Method::SparseMatrix,
            Some(EsopMethod::BitMatrix) => esop::Method::BitMatrix,
        })
    }

    pub(crate) fn ida(&self) -> IdaEngine {
        IdaEngine::new()
            .with_components(!self.ida.ida_no_components)
            .with_cache(!self.ida.ida_no_cache)
            .with_thresholds(!self.ida.ida_no_thresholds)
            .with_weighted_pivot(!self.ida.ida_no_weights)
    }

    /// One of the four that give a sum of disjoint products.
    pub(crate) fn sdp(&self, engine: Engine) -> SdpEngine {
        let (method, own_order) = match engine {
            Engine::Abraham => (SdpEngine::abraham(), None),
            Engine::Kdh => (SdpEngine::kdh(), None),
            Engine::Da => (SdpEngine::da(), None),
            _ => (SdpEngine::soda(), Some(SdpOrder::Ppm)),
        };
        let order = match own_order.or(self.sdp.sdp_order) {
            None | Some(SdpOrder::Auto) => sdp::Order::Auto,
            Some(SdpOrder::Cardinality) => sdp::Order::Cardinality,
            Some(SdpOrder::Input) => sdp::Order::Input,
            Some(SdpOrder::Lexicographic) => sdp::Order::Lexicographic,
            Some(SdpOrder::Hamming) => sdp::Order::Hamming,
            Some(SdpOrder::CardinalityLexicographic) => sdp::Order::CardinalityLexicographic,
            Some(SdpOrder::CardinalityHamming) => sdp::Order::CardinalityHamming,
            Some(SdpOrder::Ppm) => sdp::Order::Ppm,
        };
        method.with_order(order).with_order_search(self.sdp.sdp_search.unwrap_or(0) as u64)
    }
}
