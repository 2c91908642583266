namespace NonLife.Models.Mixtures

open System
open System.Collections.Immutable
open NonLife
open NonLife.Numerics
open NonLife.Statistics

/// One component's distribution of one response.
[<NoComparison>]
type JointExpert =
    {
        /// The family.
        Family: ExpertFamily
        /// Its parameters, for a row whose expert covariates are at the mixture's centre.
        Parameters: ImmutableArray<float>
        /// The chance of an extra zero. It is 0 unless the family has those.
        ZeroChance: float
        /// β: an amount, or a count's first parameter, is multiplied by exp(β · (covariates - centre)).
        Slopes: ImmutableArray<float>
    }

/// A mixture of experts for one or more responses, which are independent given the component.
/// The experts may have covariates of their own, as in Remark 6 of Fung, Badescu and Lin.
[<NoComparison>]
type JointMixture =
    {
        /// α: for each component, its intercept and then a coefficient for each of the gate's covariates.
        Gate: ImmutableArray<ImmutableArray<float>>
        /// For each component, the expert of each response.
        Experts: ImmutableArray<ImmutableArray<JointExpert>>
        /// The experts' covariates at which their parameters hold. A fit takes the point of each one's range that is nearest 0.
        Centre: ImmutableArray<float>
    }

/// The covariates and exposures of some rows. Profiles.create makes them.
[<Sealed>]
type Profiles internal (gate: Covariate[], experts: Covariate[], exposures: float[], rowNumbers: int[]) =
    /// The number of rows.
    member _.Rows: int = exposures.Length

    /// The covariates that choose among components.
    member _.Gate: ImmutableArray<Covariate> = Immutable.freeze gate

    /// The covariates within the experts.
    member _.Experts: ImmutableArray<Covariate> = Immutable.freeze experts

    /// Each row's exposure. It bears on counts alone, and at 0 a count is surely 0.
    member _.Exposures: ImmutableArray<float> = Immutable.freeze exposures

    /// Each row's number in the user's own table, for messages.
    member internal _.RowNumbers: int[] = rowNumbers

    member val internal GateColumns: float[][] = gate |> Array.map (fun own -> Immutable.view own.Values)
    member val internal ExpertColumns: float[][] = experts |> Array.map (fun own -> Immutable.view own.Values)

/// Makes profiles.
[<RequireQualifiedAccess>]
module Profiles =
    /// A row for each exposure.
    let create (exposures: seq<float>) (gate: seq<Covariate>) (experts: seq<Covariate>) : Profiles =
        let own, first, second =
            Array.ofSeq exposures, Array.ofSeq gate, Array.ofSeq experts

        Input.checkEach
            "Exposure"
            (fun exposure -> exposure >= 0.0 && exposure < infinity)
            "is not a finite exposure from 0 up"
            own

        Predictors.checkCovariates own.Length (Immutable.freeze (Array.append first second))
        Profiles(first, second, own, Array.init own.Length ((+) 1))

    /// The same profiles, with the numbers that their rows have in a table.
    let internal numbered (rowNumbers: int[]) (profiles: Profiles) : Profiles =
        Profiles(Immutable.view profiles.Gate, Immutable.view profiles.Experts, Immutable.view profiles.Exposures, rowNumbers)

/// One response's values. A range of counts holds both its ends. One of amounts holds its upper end, and a lower end of 0.
[<NoComparison>]
type Response =
    {
        /// Names it in messages.
        Name: string
        /// Where each row's value is known to lie. A range that reaches past its window is cut to it.
        Values: ImmutableArray<Interval>
        /// Where it had to lie for the row to be observed at all.
        Windows: ImmutableArray<Interval>
    }

    /// Values that are known exactly, and not truncated.
    static member Exact(name: string, values: seq<float>) : Response =
        let own = values |> Seq.map Interval.exact |> ImmutableArray.CreateRange

        { Name = name
          Values = own
          Windows = Immutable.freeze (Array.create own.Length Interval.all) }

/// Rows to fit or to score.
[<NoComparison>]
type JointSample =
    {
        /// The responses, in the order of each component's experts.
        Responses: ImmutableArray<Response>
        /// The rows' covariates and exposures.
        Profiles: Profiles
        /// How many identical rows each stands for. At 0 a row adds nothing to a fit.
        Weights: ImmutableArray<float>
    }

    /// Rows that each count once.
    static member Of(responses: seq<Response>, profiles: Profiles) : JointSample =
        { Responses = ImmutableArray.CreateRange responses
          Profiles = profiles
          Weights = Immutable.freeze (Array.create profiles.Rows 1.0) }

    /// The rows that pass the test.
    member internal sample.Where(keep: int -> bool) : JointSample =
        let profiles = sample.Profiles
        let rows = Array.filter keep (Array.init profiles.Rows id)

        let pick (values: ImmutableArray<'T>) =
            rows |> Array.map (fun row -> values[row])

        let columns (covariates: ImmutableArray<Covariate>) =
            [| for own in covariates -> { own with Values = Immutable.freeze (pick own.Values) } |]

        if rows.Length = profiles.Rows then
            sample
        else
            { Responses =
                Immutable.freeze
                    [| for own in sample.Responses ->
                           { own with
                               Values = Immutable.freeze (pick own.Values)
                               Windows = Immutable.freeze (pick own.Windows) } |]
              Profiles =
                Profiles(
                    columns profiles.Gate,
                    columns profiles.Experts,
                    pick profiles.Exposures,
                    pick (Immutable.freeze profiles.RowNumbers)
                )
              Weights = Immutable.freeze (pick sample.Weights) }

/// Checks joint mixtures and their samples. Records can be made by hand, so each public function checks what it is given.
[<RequireQualifiedAccess>]
module internal JointCheck =
    let sized (gateWidth: int) (expertWidth: int) (mixture: JointMixture) : unit =
        let experts, gate =
            Immutable.viewRows mixture.Experts, Immutable.viewRows mixture.Gate

        let isSized (count: int) (values: float[]) =
            values.Length = count && Array.forall Double.IsFinite values

        if experts.Length = 0 || experts[0].Length = 0 || gate.Length <> experts.Length then
            Input.fail
                "A mixture needs at least one component and one response, and a row of gate coefficients for each component."

        if not (Array.forall (isSized (gateWidth + 1)) gate && isSized expertWidth (Immutable.view mixture.Centre)) then
            Input.fail $"Each component needs {gateWidth + 1} finite gate coefficients, and the centre {expertWidth} numbers."

        for own in experts do
            if
                Array.map (fun (expert: JointExpert) -> expert.Family.IsCount) own
                <> (experts[0] |> Array.map _.Family.IsCount)
            then
                Input.fail
                    "Every component needs an expert for each response, and a response's experts must be all of counts or all of amounts."

            for expert in own do
                Family.checkValues expert.Family.Name expert.Family.Parameters expert.Parameters
                Input.within "chance of an extra zero" 0.0 (if expert.Family.IsZeroInflated then 1.0 else 0.0) expert.ZeroChance

                if not (isSized expertWidth (Immutable.view expert.Slopes)) then
                    Input.fail $"Each expert needs {expertWidth} finite slopes."

    let mixture (profiles: Profiles) (own: JointMixture) : unit =
        sized profiles.Gate.Length profiles.Experts.Length own

    /// The response with its ranges cut to their windows.
    let private response (exposures: ImmutableArray<float>) (families: ExpertFamily[]) (own: Response) : Response =
        let rows, prefix = exposures.Length, own.Name + "."

        if own.Values.Length <> rows || own.Windows.Length <> rows then
            Input.fail $"The response '{own.Name}' needs a value and a window for each of the {rows} rows."

        let isCount = families[0].IsCount
        let hasZeros = isCount || families |> Array.exists _.IsZeroInflated

        let inline isWhole (figure: float) =
            figure = infinity || (Double.IsInteger figure && figure <= Margin.MostCount)

        Input.checkRows rows (fun row ->
            let value, window = own.Values[row], own.Windows[row]

            match Interval.faultOf prefix isCount value window with
            | None when value.Upper = 0.0 && not hasZeros ->
                Input.fault
                    (prefix + "Value.Upper")
                    0.0
                    $"cannot come from the family '{families[0].Name}'"
                    $". Take 'zi-{families[0].Name}', or a family of counts"
                |> Option.map Input.meaningful
            | None when
                isCount && not (isWhole value.Lower && isWhole value.Upper && isWhole window.Lower && isWhole window.Upper)
                ->
                let field, figure =
                    [ "Value.Lower", value.Lower
                      "Value.Upper", value.Upper
                      "Window.Lower", window.Lower
                      "Window.Upper", window.Upper ]
                    |> List.find (snd >> isWhole >> not)

                Input.fault (prefix + field) figure "is not a whole number up to a million" ", as a family of counts needs"
            | None when isCount && exposures[row] = 0.0 && max value.Lower window.Lower > 0.0 ->
                Input.fault
                    (prefix + "Value.Lower")
                    value.Lower
                    "counts claims in a row whose exposure is 0"
                    ". Give the row its true exposure"
            | found -> found)

        let values, windows = Immutable.view own.Values, Immutable.view own.Windows

        if Array.exists2 Interval.leaves windows values then
            { own with Values = Immutable.freeze (Array.map2 Interval.cutTo windows values) }
        else
            own

    /// The sample with its ranges cut to their windows. The families are each response's.
    let sample (families: ExpertFamily[][]) (sample: JointSample) : JointSample =
        let rows = sample.Profiles.Rows

        if rows = 0 || sample.Weights.Length <> rows || sample.Responses.Length <> families.Length then
            Input.fail $"The sample needs one or more rows, a weight for each, and {families.Length} responses."

        Input.checkEach
            "Weight"
            (fun weight -> weight >= 0.0 && weight < infinity)
            "is not a finite weight from 0 up"
            (Immutable.view sample.Weights)

        { sample with
            Responses =
                Immutable.freeze (Array.map2 (response sample.Profiles.Exposures) families (Immutable.view sample.Responses)) }

    let both (own: JointMixture) (rows: JointSample) : JointSample =
        mixture rows.Profiles own
        sample (Array.transpose (Immutable.viewRows own.Experts) |> Array.map (Array.map _.Family)) rows
