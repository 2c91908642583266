namespace NonLife.Models.Mixtures

open System.Collections.Immutable
open NonLife.Numerics
open NonLife.Statistics

/// The likelihood and the ECM step of the general mixture, written to be read. Fits use vector kernels, which laws tie to these.
/// In row i, component j has the probability π from the gate, gives the row's values the likelihood A, and gives its truncation
/// intervals the probability W. Both are products over the responses.
[<RequireQualifiedAccess>]
module JointLikelihood =
    /// For one component's experts, each row's log A or log W, as the ranges are the values or the truncation intervals.
    let private logsOf
        (ranges: Response -> ImmutableArray<Interval>)
        (sample: JointSample)
        (centre: ImmutableArray<float>)
        (experts: seq<JointExpert>)
        : float[] =
        let inRows =
            [| for expert in experts -> ExpertInRows(centre, sample.Profiles, expert) |]

        Array.init sample.Profiles.Rows (fun i ->
            (inRows, Immutable.view sample.Responses)
            ||> Array.map2 (fun expert response ->
                Distribution.logLikelihood (expert.At i) (ranges response).[i].Lower (ranges response).[i].Upper)
            |> Array.sum)

    /// For each row, each component's log π, log A and log W.
    let private terms (sample: JointSample) (mixture: JointMixture) : (float[] * float[] * float[])[] =
        let byRow (ranges: Response -> ImmutableArray<Interval>) =
            Array.transpose (mixture.Experts |> Seq.map (logsOf ranges sample mixture.Centre))

        Array.zip3
            (Array.init sample.Profiles.Rows (Mixture.logShares mixture.Gate sample.Profiles.GateDesign))
            (byRow _.Values)
            (byRow _.Windows)

    /// log Σ exp(a + b).
    let private logSumOfProducts (a: float[]) (b: float[]) : float = LogSpace.sum (Array.map2 (+) a b)

    /// Σ weight × term over the rows. A row of weight 0 adds nothing, even if its term is infinite.
    let private weighted (weights: seq<float>) (logs: seq<float>) : float =
        Seq.map2 (fun weight term -> if weight > 0.0 then weight * term else 0.0) weights logs |> Seq.sum

    /// The log-likelihood of censored and truncated rows: Σ weight log(Σ π A / Σ π W), summed over the rows and then the components
    /// (Fung, Badescu and Lin, equation 4.1). It is minus infinity if the mixture rules a row out.
    let logLikelihood (sample: JointSample) (mixture: JointMixture) : float =
        terms (JointMixture.checkedSample mixture sample) mixture
        |> Array.map (fun (logPi, logA, logW) ->
            match logSumOfProducts logPi logW with
            | seen when seen > -infinity -> logSumOfProducts logPi logA - seen
            | _ -> -infinity)
        |> weighted sample.Weights

    /// One step of expectation and conditional maximisation (section 4.2). It never lowers the log-likelihood plus the log prior.
    /// Prior.none gives maximum likelihood. The slopes have no prior here.
    let step (prior: Prior) (observed: JointSample) (mixture: JointMixture) : JointMixture =
        let sample = JointMixture.checkedSample mixture observed
        let profiles, rows = sample.Profiles, terms sample mixture
        Prior.check profiles.GateDesign.Columns prior
        let logOutside (logW: float) = LogSpace.log1mexp (min 0.0 logW)

        let expected (logCount: float[] * float[] * float[] -> int -> float) =
            Array.init mixture.Gate.Length (fun j -> rows |> Array.mapi (fun i row -> sample.Weights[i] * exp (logCount row j)))

        // The E-step. A row's value came from component j with the probability z = π A / Σ π A (4.9), and the row stands for
        // k z' = π (1 - W) / Σ π W values of that component which truncation hid (4.12 and 4.13).
        let seen =
            expected (fun (logPi, logA, _) j -> logPi[j] + logA[j] - logSumOfProducts logPi logA)

        let hidden =
            expected (fun (logPi, _, logW) j -> logPi[j] + logOutside logW[j] - logSumOfProducts logPi logW)

        let complete = Array.map2 (Array.map2 (+)) seen hidden

        // The gate's CM-step maximises Σ (z + k z') log π (4.17).
        let ofGate (gate: float[][]) =
            let logPi =
                Array.transpose (Array.init profiles.Rows (Mixture.logShares (Immutable.freezeRows gate) profiles.GateDesign))

            Array.sum (Array.map2 weighted complete logPi) + Prior.ofGate prior gate

        // A component's maximises Σ z log A + k z' log(1 - W). For the gamma its place is taken by (4.20) and (4.21).
        let ofComponent (j: int) (experts: JointExpert[]) =
            weighted seen[j] (logsOf _.Values sample mixture.Centre experts)
            + weighted hidden[j] (Array.map logOutside (logsOf _.Windows sample mixture.Centre experts))

        { mixture with
            Gate = Immutable.freezeRows (ScalarStep.gate profiles.GateDesign ofGate (Immutable.viewRows mixture.Gate))
            Experts =
                Immutable.viewRows mixture.Experts
                |> Array.mapi (fun j -> ScalarStep.experts prior profiles.ExpertDesign (Array.sum complete[j]) (ofComponent j))
                |> Immutable.freezeRows }

/// The same for the simplest case: one response, and covariates in the gate alone.
[<RequireQualifiedAccess>]
module Likelihood =
    /// The log-likelihood of censored and truncated values, on the scale of the data (Fung, Badescu and Lin, equations 4.1 and 7.2).
    /// With H a row's distribution, the row adds weight × log(H(value) / H(truncation interval)), where H of an exact value is
    /// its density. It is minus infinity if the mixture rules a row out.
    let logLikelihood (sample: Sample) (mixture: Mixture) : float =
        Mixture.check sample.Design.Columns mixture
        let experts = Immutable.view (Mixture.distributions mixture)

        let term (i: int) (row: Observation) =
            let distribution =
                Wrap.mixed (Mixture.logShares mixture.Gate sample.Design i) experts

            let logProbability (range: Interval) =
                Distribution.logProbability distribution range.Lower range.Upper

            let ofValue =
                if row.Value.IsExact then distribution.LogDensity row.Value.Lower else logProbability row.Value

            if row.Weight = 0.0 then 0.0
            elif ofValue = -infinity then -infinity
            else row.Weight * (ofValue - logProbability row.Window)

        Array.sum (Array.mapi term sample.Rows)

    /// The log-likelihood plus the log prior without its constants. The gate's prior applies relative to the last expert.
    let penalised (prior: Prior) (sample: Sample) (mixture: Mixture) : float =
        let ofData = logLikelihood sample mixture
        Prior.check sample.Design.Columns prior

        let ofExpert (expert: Expert) =
            Prior.ofExpert prior (ExpertFamily.Of expert.Family) (Family.toFree expert.Family expert.Parameters)

        ofData + Prior.ofGate prior (Immutable.viewRows mixture.Gate) + Seq.sumBy ofExpert mixture.Experts

    /// JointLikelihood.step. Ecm.step gives the same by vector kernels, and keeps its digits where a truncation interval is improbable.
    let step (prior: Prior) (sample: Sample) (mixture: Mixture) : Mixture =
        Mixture.check sample.Design.Columns mixture

        JointMixture.ofMixture mixture
        |> JointLikelihood.step prior (JointSample.OfSample("value", sample, Mixture.support mixture))
        |> JointMixture.simplest mixture.BoxCox
