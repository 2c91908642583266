/// Checks a user's family where a fit has ended. A likelihood is highest where a faulty density is too high, so a fit seeks faults out.
[<RequireQualifiedAccess>]
module internal NonLife.Statistics.FamilyCheck

open System
open NonLife
open NonLife.Numerics

/// A fit allows this many times the error that the laws do, which is about 1e-4 of a probability.
[<Literal>]
let private Leniency = 100.0

/// With that leniency it passes errors under 1e-6, so that a plain formula which loses digits in a far tail raises no alarm.
[<Literal>]
let private Negligible = 1e-8

/// Whether all its code is the library's, which the laws cover.
let rec isBuiltIn (family: IFamily) : bool =
    match Wrapped.core family with
    | :? IAnchoredFamily as anchored -> List.forall isBuiltIn anchored.Parts
    | core -> core :? BurrFamily || Families.All |> Seq.exists (fun known -> obj.ReferenceEquals(known, core))

/// A plain formula may overflow to NaN far from any data. The limit stands in for it, and a NaN where there is probability
/// then shows as a loss of that probability.
let private withLimits (distribution: IDistribution) : IDistribution =
    let median =
        lazy (seq { -230.0 .. 230.0 } |> Seq.map exp |> Seq.tryFind (fun y -> distribution.LogCdf y > log 0.5))

    { new DerivedDistribution(Distribution.support distribution) with
        member _.LogDensityAt y =
            match distribution.LogDensity y with
            | value when value < infinity -> value
            | _ -> -infinity

        member _.LogTailAt(isUpper, y) =
            match (if isUpper then distribution.LogSurvival y else distribution.LogCdf y) with
            | value when not (Double.IsNaN value) -> value
            | _ -> if isUpper = (y < defaultArg median.Value 1.0) then 0.0 else -infinity

        member _.CellAt y =
            match Distribution.cell distribution y with
            | cell when Double.IsNaN(cell.Below + cell.Mass + cell.Above) -> base.CellAt y
            | cell -> cell }

let rec private ofInnerCode (isScaled: bool) (family: IFamily, values: float[]) : seq<Agreement> =
    match Wrapped.parts family values with
    | [] when Family.support family <> Support.Counts && not (isBuiltIn family) ->
        let grid =
            AmountGrid.points Negligible (RandomStream.create 1) (withLimits (family.Create values))

        seq {
            match family with
            | :? IScoredFamily as scored -> yield! FamilyAgreements.kernels Negligible scored values grid
            | _ -> ()

            if isScaled && FamilyAgreements.mustScale family then
                yield! FamilyAgreements.scaling Negligible 2.0 family values grid
        }
    | parts -> Seq.collect (ofInnerCode isScaled) parts

let private agreements (family: IFamily) (isScaled: bool) (free: float[], exposure: float) : seq<Agreement> =
    let distribution, stream =
        withLimits (Wrapped.atFree family free exposure), RandomStream.create 1

    if Distribution.support distribution = Support.Counts then
        CountTable(distribution, Negligible, int Distribution.MostCount).Agreements stream
    else
        seq {
            let grid = AmountGrid.points Negligible stream distribution
            yield! AmountGrid.tails Negligible distribution grid
            yield! AmountGrid.density Negligible distribution grid
            yield! ofInnerCode isScaled (family, Family.ofFree family free)
        }

/// The rows in which each of these columns is least and greatest, and the first row.
let extremeRows (columns: seq<float[]>) : int list =
    List.distinct
        [ 0
          for column in columns do
              Array.IndexOf(column, Array.min column)
              Array.IndexOf(column, Array.max column) ]
    |> List.filter (fun row -> row >= 0)

/// A warning if the family is no distribution at one of these members, each given by its free coordinates and its exposure.
/// isScaled tells whether covariates or an exposure multiply its scales. The subject begins the message.
let warning (subject: string) (family: IFamily) (isScaled: bool) (members: seq<float[] * float>) : ModelWarning option =
    let fault (free: float[], exposure: float) : string option =
        try
            agreements family isScaled (free, exposure)
            |> Seq.tryFind (fun agreement -> not (agreement.HoldsWithin Leniency))
            |> Option.map (fun found ->
                FormattableString.Invariant $"{found.Label()} should be {found.Expected:G6}, but is {found.Actual:G6}")
        with error when not (error :? OperationCanceledException || error :? OutOfMemoryException) ->
            Some $"it raised \"{error.Message}\""

    let describe (free: float[], exposure: float) (found: string) : ModelWarning =
        let values =
            [ for parameter, value in Seq.zip family.Parameters (Family.ofFree family free) do
                  $"{parameter.Name} = {Input.show value}"
              if exposure <> 1.0 then
                  $"exposure = {Input.show exposure}" ]
            |> String.concat ", "

        { Kind = WarningKind.NotADistribution
          Message =
            $"{subject}, the family '{family.Name}' is no distribution at the estimate ({values}): {found}. "
            + "The likelihood, and every figure from this fit, may be wrong. Check the family with Invariants.Of in NonLife.Laws." }

    if isBuiltIn family then
        None
    else
        members |> Seq.distinct |> Seq.tryPick (fun at -> fault at |> Option.map (describe at))
