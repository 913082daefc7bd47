//! Each command as a method of a model. A call works in a store of its own, under its monitor.

use sojourn_analysis::session::Session;
use sojourn_analysis::{check, optimize, sensitivity, simulate, solve, sweep};

use crate::{
    Check, Diagram, Explanation, Goal, Model, Optimum, Options, Report, Result, Sampling,
    Sensitivity, Simulation, Solution, Sweep,
};

impl Model {
    /// Answers `queries`; with none, the main measures that the model supports.
    pub fn solve(&self, queries: &[&str], options: &Options) -> Result<Solution> {
        options.run(|options| solve::solve(&self.0, queries, options))
    }

    /// Proves or refutes each of the model's claims.
    pub fn check(&self, options: &Options) -> Result<Check> {
        options.run(|options| check::check(&self.0, options))
    }

    /// Compares `formula` with the model's value of `query`.
    ///
    /// ```
    /// use sojourn::{Model, Options};
    ///
    /// let model = Model::from_text("loop.csv", "from,to,gain\nin,out,a\nout,out,b")?;
    /// let options = Options::new().from("in").to("out");
    /// assert!(model.check_formula("gain", "a/(1 - b)", &options)?.holds());
    /// assert!(!model.check_formula("gain", "a/(1 + b)", &options)?.holds());
    /// # Ok::<(), sojourn::Error>(())
    /// ```
    pub fn check_formula(&self, query: &str, formula: &str, options: &Options) -> Result<Check> {
        options.run(|options| check::check_formula(&self.0, query, formula, options))
    }

    /// Compares the derived values of `queries` with simulation; with none, of all the measures
    /// that the model supports. What has no value or law gets a sample one.
    ///
    /// ```
    /// use sojourn::{Agreement, Model, Options, Sampling};
    ///
    /// let model = Model::from_text("unit.json", r#"{"start": "up", "labels": {"down": ["out"]},
    ///     "transitions": [{"from": "up", "to": "out", "clock": "life"}]}"#)?;
    /// let check = model.check_by_simulation(&["variance"], &Options::new(), &Sampling::new())?;
    /// assert_eq!(check.trials()[0].outcome, Agreement::Agrees);
    /// # Ok::<(), sojourn::Error>(())
    /// ```
    pub fn check_by_simulation(
        &self,
        queries: &[&str],
        options: &Options,
        sampling: &Sampling,
    ) -> Result<Check> {
        options.run(|options| check::check_by_simulation(&self.0, queries, options, sampling))
    }

    /// Finds where `query` is best while the name in `over` goes through its range, `LOW:HIGH`.
    ///
    /// The range is scanned and its best peaks are refined, so a peak that is narrower than a step
    /// of the scan can be missed. A name that counts something takes only integers.
    ///
    /// ```
    /// use sojourn::{Goal, Model, Options};
    ///
    /// let model = Model::from_text("bump.csv", "from,to,gain\nin,out,x/(2 + x^2)")?;
    /// let options = Options::new().from("in").to("out");
    /// let optimum = model.optimize("gain", ("x", "0:10"), Goal::Maximum, &options)?;
    /// assert_eq!(optimum.point(), "1.41421356237");
    /// assert_eq!(optimum.answer().text(), "0.353553390593274");
    /// # Ok::<(), sojourn::Error>(())
    /// ```
    pub fn optimize(
        &self,
        query: &str,
        (name, range): (&str, &str),
        goal: Goal,
        options: &Options,
    ) -> Result<Optimum> {
        options.run(|options| optimize::optimize(&self.0, query, (name, range), goal, options))
    }

    /// The derivative and elasticity of `query` in each number that `let` or the options give, also
    /// inside a law. With no query it is the mean time to failure, or else the first main measure.
    ///
    /// A parameter that has no derivative, such as a number of units, gets a warning and no row.
    ///
    /// ```
    /// use sojourn::{Model, Options};
    ///
    /// let model = Model::from_text("loop.csv", "from,to,gain\nin,out,a\nout,out,b")?;
    /// let options = Options::new().from("in").to("out").set("a", "2").set("b", "0.75");
    /// let sensitivity = model.sensitivity(Some("gain"), &options)?;
    /// let largest = &sensitivity.effects()[0];
    /// assert_eq!((largest.parameter().as_str(), largest.elasticity()), ("b", Some(3.0)));
    /// # Ok::<(), sojourn::Error>(())
    /// ```
    pub fn sensitivity(&self, query: Option<&str>, options: &Options) -> Result<Sensitivity> {
        options.run(|options| sensitivity::sensitivity(&self.0, query, options))
    }

    /// Evaluates `queries` at every combination of the values in `over`; the last varies fastest.
    ///
    /// Each entry of `over` is a name and its values: `FROM:TO:STEP`, `a,b,c` or
    /// `log:FROM:TO:COUNT`. Each cell is what [`Model::solve`] gives with those values set.
    ///
    /// # Errors
    ///
    /// If a symbol is left without a value, or no point has any. A point that fails among others
    /// is one of the [failures](Sweep::failures).
    ///
    /// ```
    /// use sojourn::{Model, Options};
    ///
    /// let model = Model::from_text("unit.json", r#"{
    ///     "start": "up", "labels": {"down": ["down"]},
    ///     "transitions": [{"from": "up", "to": "down", "rate": "lambda"}]
    /// }"#)?;
    /// let sweep = model.sweep(&["mttf"], &[("lambda", "0:0.2:0.1")], &Options::new())?;
    /// assert_eq!(sweep.to_csv(), "lambda,mttf\n0,infinity\n0.1,10\n0.2,5\n");
    /// # Ok::<(), sojourn::Error>(())
    /// ```
    pub fn sweep(
        &self,
        queries: &[&str],
        over: &[(&str, &str)],
        options: &Options,
    ) -> Result<Sweep> {
        options.run(|options| sweep::sweep(&self.0, queries, over, options, None))
    }

    /// The same as [`Model::sweep`], and `reader` gets the lines of [`Sweep::to_csv`] in order, as
    /// they finish. It is called from any thread.
    pub fn sweep_line_by_line(
        &self,
        queries: &[&str],
        over: &[(&str, &str)],
        options: &Options,
        reader: impl Fn(&str) + Sync + Send,
    ) -> Result<Sweep> {
        options.run(|options| sweep::sweep(&self.0, queries, over, options, Some(&reader)))
    }

    /// Estimates `queries` by simulation; with none, the main measures. Every symbol needs a value
    /// and every clock a law, but the clocks may overlap in any way.
    ///
    /// ```
    /// use sojourn::{Model, Options, Sampling};
    ///
    /// let model = Model::from_text("unit.json", r#"{"start": "up", "labels": {"down": ["out"]},
    ///     "transitions": [{"from": "up", "to": "out", "clock": "life"}]}"#)?;
    /// let options = Options::new().set("life", "uniform(2, 4)");
    /// let simulation = model.simulate(&["mttf"], &options, &Sampling::new().confidence(0.999))?;
    /// let mean = &simulation.estimates()[0];
    /// assert!(mean.low < 3.0 && 3.0 < mean.high);
    /// # Ok::<(), sojourn::Error>(())
    /// ```
    pub fn simulate(
        &self,
        queries: &[&str],
        options: &Options,
        sampling: &Sampling,
    ) -> Result<Simulation> {
        options.run(|options| simulate::simulate(&self.0, queries, options, sampling))
    }

    /// Works the derivation out step by step.
    ///
    /// ```
    /// use sojourn::{Model, Options};
    ///
    /// let model = Model::from_text("loop.csv", "from,to,gain\nin,out,a\nout,out,b")?;
    /// let text = model.explain(&Options::new().from("in").to("out"))?.to_text();
    /// assert!(text.contains("Delta = 1 - L1"));
    /// # Ok::<(), sojourn::Error>(())
    /// ```
    pub fn explain(&self, options: &Options) -> Result<Explanation> {
        options.run(|options| sojourn_report::explain(&Session::new(&self.0, options, &[])?))
    }

    /// The state diagram, or the flow graph if the model is one. It needs no formula to be derived.
    ///
    /// ```
    /// use sojourn::{Model, Options};
    ///
    /// let model = Model::from_text("loop.csv", "from,to,gain\nin,out,alpha\nout,out,b")?;
    /// assert!(model.draw(&Options::new().from("in").to("out"))?.to_svg()?.contains('α'));
    /// # Ok::<(), sojourn::Error>(())
    /// ```
    pub fn draw(&self, options: &Options) -> Result<Diagram> {
        options.run(|options| {
            sojourn_report::draw(&Session::new(&self.0, options, &[])?, self.title())
        })
    }

    /// The flow graph between the regeneration points, with the gains as [`Model::explain`] names them.
    pub fn draw_flow(&self, options: &Options) -> Result<Diagram> {
        options.run(|options| {
            sojourn_report::draw_flow(&Session::new(&self.0, options, &[])?, self.title())
        })
    }

    /// Writes a report, with `queries` besides the main measures. If `over` has any names, as
    /// [`Model::sweep`] takes them, it has a table and a plot of the queries.
    ///
    /// A part that cannot be derived, or would run to pages, becomes a sentence and a warning.
    ///
    /// ```
    /// use sojourn::{Model, Options};
    ///
    /// let model = Model::from_text("loop.csv", "from,to,gain\nin,out,a\nout,out,b")?;
    /// let report = model.report(&[], &[], &Options::new().from("in").to("out"))?;
    /// assert!(report.to_latex().contains(r"\frac{a}{1 - b}"));
    /// # Ok::<(), sojourn::Error>(())
    /// ```
    pub fn report(
        &self,
        queries: &[&str],
        over: &[(&str, &str)],
        options: &Options,
    ) -> Result<Report> {
        options.run(|options| sojourn_report::report(&self.0, queries, over, options))
    }
}
