namespace NonLife.Models.Mixtures

open System
open System.Collections.Immutable
open NonLife
open NonLife.Numerics
open NonLife.Statistics

/// The covariates and exposures of some rows. Profiles.create makes them.
[<Sealed>]
type Profiles internal (gate: DesignMatrix, experts: DesignMatrix, exposures: float[], rowNumbers: int[]) =
    /// The number of rows.
    member _.Rows: int = exposures.Length

    /// The covariates that choose among components.
    member _.GateDesign: DesignMatrix = gate

    /// The covariates within the experts.
    member _.ExpertDesign: DesignMatrix = experts

    /// GateDesign with every column written out.
    member _.Gate: ImmutableArray<Covariate> = gate.ToCovariates()

    /// ExpertDesign with every column written out.
    member _.Experts: ImmutableArray<Covariate> = experts.ToCovariates()

    /// Each row's exposure, from 0 up. It bears on counts alone, and at 0 a count is surely 0.
    member _.Exposures: ImmutableArray<float> = Immutable.freeze exposures

    /// Each row's number in the user's own table, for messages.
    member internal _.RowNumbers: int[] = rowNumbers

/// Makes the covariates and exposures of the rows that a joint mixture is fitted to, or predicts.
[<RequireQualifiedAccess>]
module Profiles =
    /// A row for each exposure, with the covariates of the gate and those of the experts.
    let ofDesigns (exposures: seq<float>) (gate: DesignMatrix) (experts: DesignMatrix) : Profiles =
        let values = Array.ofSeq exposures

        Input.checkEach
            "Exposure"
            (fun exposure -> exposure >= 0.0 && exposure < infinity)
            "is not a finite exposure from 0 up"
            values

        if gate.Rows <> values.Length || experts.Rows <> values.Length then
            Input.fail $"Each design matrix needs a row for each of the {values.Length} exposures."

        Profiles(gate, experts, values, Array.init values.Length ((+) 1))

    /// The same from columns of numbers.
    let create (exposures: seq<float>) (gate: seq<Covariate>) (experts: seq<Covariate>) : Profiles =
        let values = Array.ofSeq exposures
        ofDesigns values (DesignMatrix.Of(values.Length, gate)) (DesignMatrix.Of(values.Length, experts))

    /// The same profiles, with the numbers that their rows have in a table.
    let internal numbered (rowNumbers: int[]) (profiles: Profiles) : Profiles =
        Profiles(profiles.GateDesign, profiles.ExpertDesign, Immutable.view profiles.Exposures, rowNumbers)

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
        let exact = values |> Seq.map Interval.exact |> ImmutableArray.CreateRange

        { Name = name
          Values = exact
          Windows = Immutable.freeze (Array.create exact.Length Interval.all) }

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

    /// The rows of the simplest case, for families with this support. A Sample's intervals are open below, even for counts.
    static member OfSample(name: string, sample: Sample, support: Support) : JointSample =
        let rows = Sample.rowsFor support sample
        let column (field: Observation -> 'T) = Immutable.freeze (Array.map field rows)

        { Responses = ImmutableArray.Create { Name = name; Values = column _.Value; Windows = column _.Window }
          Profiles = Profiles(sample.Design, DesignMatrix.Of(rows.Length, []), Array.create rows.Length 1.0, sample.RowNumbers)
          Weights = column _.Weight }

    /// The rows that pass the test.
    member internal sample.Where(keep: int -> bool) : JointSample =
        let profiles = sample.Profiles
        let rows = Array.filter keep (Array.init profiles.Rows id)

        let pick (values: ImmutableArray<'T>) =
            rows |> Array.map (fun row -> values[row])

        if rows.Length = profiles.Rows then
            sample
        else
            { Responses =
                Immutable.freeze
                    [| for response in sample.Responses ->
                           { response with
                               Values = Immutable.freeze (pick response.Values)
                               Windows = Immutable.freeze (pick response.Windows) } |]
              Profiles =
                Profiles(
                    profiles.GateDesign.Select rows,
                    profiles.ExpertDesign.Select rows,
                    pick profiles.Exposures,
                    pick (Immutable.freeze profiles.RowNumbers)
                )
              Weights = Immutable.freeze (pick sample.Weights) }

/// Checks the rows of a joint mixture. Records can be made by hand, so each public function checks what it is given.
[<RequireQualifiedAccess>]
module internal SampleCheck =
    /// The response with its ranges cut to their windows.
    let private cut (exposures: ImmutableArray<float>) (families: ExpertFamily[]) (response: Response) : Response =
        let rows, prefix = exposures.Length, response.Name + "."

        if response.Values.Length <> rows || response.Windows.Length <> rows then
            Input.fail $"The response '{response.Name}' needs a value and a window for each of the {rows} rows."

        let isCount = families[0].IsCount

        let hasZeros =
            families |> Array.exists (fun family -> Family.support family.Family <> Support.Positive)

        let inline isWhole (figure: float) =
            figure = infinity || (Double.IsInteger figure && figure <= Distribution.MostCount)

        Input.checkRows rows (fun row ->
            let value, window = response.Values[row], response.Windows[row]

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

        let values, windows =
            Immutable.view response.Values, Immutable.view response.Windows

        if Array.exists2 Interval.leaves windows values then
            { response with Values = Immutable.freeze (Array.map2 Interval.cutTo windows values) }
        else
            response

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
            Responses = Immutable.freeze (Array.map2 (cut sample.Profiles.Exposures) families (Immutable.view sample.Responses)) }
