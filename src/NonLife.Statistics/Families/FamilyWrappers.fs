namespace NonLife.Statistics

open System.Collections.Generic
open NonLife
open NonLife.Numerics

/// A family with extra zeros, ones or both. The logs of their odds follow the inner family's parameters.
[<Sealed>]
type internal InflatedFamily(inner: IFamily, hasZeros: bool, hasOnes: bool) =
    let count = inner.Parameters.Count

    let logits =
        [| if hasZeros then
               InflatedFamily.ZeroLogit
           if hasOnes then
               InflatedFamily.OneLogit |]

    static member ZeroLogit: string = "zero-logit"
    static member OneLogit: string = "one-logit"
    member _.Inner: IFamily = inner
    member _.HasZeros: bool = hasZeros
    member _.HasOnes: bool = hasOnes

    /// The logits are read from their places among the values or the free coordinates, which for them are the same.
    member _.Inflate(plain: IDistribution, values: float[]) : IDistribution =
        Inflated(
            plain,
            (if hasZeros then values[count] else -infinity),
            (if hasOnes then values[count + logits.Length - 1] else -infinity)
        )

    interface IFamily with
        member _.Name =
            (if hasZeros then "z" else "") + (if hasOnes then "o" else "") + "i-" + inner.Name

        member val Parameters = Immutable.freeze [| yield! inner.Parameters; yield! Array.map Parameter.LogOdds logits |]

        member _.Start(logMean, logDeviation) =
            [| yield! inner.Start(logMean, logDeviation); for _ in logits -> -2.0 |]

        member family.Create values =
            Family.check family values
            let all = Array.ofSeq values
            family.Inflate(inner.Create all[.. count - 1], all)

/// The family of Y, where the inner one is that of its Box-Cox transform.
[<Sealed>]
type internal BoxCoxFamily(inner: IFamily, power: float) =
    member _.Inner: IFamily = inner
    member _.Power: float = power

    interface IFamily with
        member _.Name = $"{inner.Name}:box-cox={Input.show power}"
        member _.Parameters = inner.Parameters
        member _.Create values = Wrap.boxCox power (inner.Create values)

        member _.Start(logMean, logDeviation) =
            let at (score: float) =
                log (BoxCox.transform power (exp (logMean + score * logDeviation)))

            inner.Start(at 0.0, 0.5 * (at 1.0 - at -1.0))

/// The inner family's members under another list of parameters: one with a value held fixed, with covariates, or with another start.
/// Each of the inner parameters has its fixed value or None, and those without one are the parameters here.
[<Sealed>]
type internal AdjustedFamily
    (name: string, inner: IFamily, parameters: Parameter[], fixedValues: float option[], start: float[] option) =
    let kept =
        Array.init fixedValues.Length id |> Array.filter (fun k -> fixedValues[k].IsNone)

    let fixedFree =
        fixedValues |> Array.mapi (fun k -> Option.fold (fun _ -> inner.Parameters[k].ToFree) 0.0)

    member _.Inner: IFamily = inner

    /// The place of each parameter among the inner ones.
    member _.Kept: int[] = kept

    /// Something for each inner parameter, from what there is for each one here and the fillers of the others.
    member _.Spread(items: IReadOnlyList<'T>, fillers: 'T[]) : 'T[] =
        let all = Array.copy fillers
        kept |> Array.iteri (fun k place -> all[place] <- items[k])
        all

    member family.InnerFree(free: float[]) : float[] = family.Spread(free, fixedFree)

    member family.InnerValues(values: IReadOnlyList<float>) : float[] =
        family.Spread(values, Array.map (Option.defaultValue 0.0) fixedValues)

    interface IFamily with
        member _.Name = name
        member val Parameters = Immutable.freeze parameters

        member family.Create values =
            Family.check family values
            inner.Create(family.InnerValues values)

        member _.Start(logMean, logDeviation) =
            match start with
            | Some values -> Array.copy values
            | None ->
                let all = inner.Start(logMean, logDeviation)
                [| for k in kept -> all[k] |]

/// A family with an amount of its own, such as a truncation point, so that multiplying its scales does not multiply its values.
type internal IAnchoredFamily =
    /// The families within it. Its parameters begin with theirs, in turn.
    abstract Parts: IFamily list

    /// The log of the least share of a part's probability that the member keeps, and so divides by.
    abstract LogKept: values: float[] -> float

/// Looks through the wrappers of a family.
[<RequireQualifiedAccess>]
module internal Wrapped =
    /// The family that a wrapper was put around, or the family itself.
    let rec core (family: IFamily) : IFamily =
        match family with
        | :? InflatedFamily as wrapper -> core wrapper.Inner
        | :? BoxCoxFamily as wrapper -> core wrapper.Inner
        | :? AdjustedFamily as wrapper -> core wrapper.Inner
        | _ -> family

    /// The families directly within a wrapper, each with its own parameter values. Any other family has none.
    let parts (family: IFamily) (values: float[]) : (IFamily * float[]) list =
        let inTurn (inner: IFamily list) =
            (0, inner)
            ||> List.mapFold (fun first part ->
                (part, Array.sub values first part.Parameters.Count), first + part.Parameters.Count)
            |> fst

        match family with
        | :? InflatedFamily as wrapper -> inTurn [ wrapper.Inner ]
        | :? BoxCoxFamily as wrapper -> inTurn [ wrapper.Inner ]
        | :? IAnchoredFamily as wrapper -> inTurn wrapper.Parts
        | :? AdjustedFamily as wrapper -> [ wrapper.Inner, wrapper.InnerValues values ]
        | _ -> []

    /// The family on the scale that it works on, and the function that takes a value there.
    let rec onWorkingScale (family: IFamily) : IFamily * (float -> float) =
        match family with
        | :? BoxCoxFamily as wrapper -> wrapper.Inner, BoxCox.transform wrapper.Power
        | :? InflatedFamily as wrapper ->
            let inner, transform = onWorkingScale wrapper.Inner
            InflatedFamily(inner, wrapper.HasZeros, wrapper.HasOnes), transform
        | _ -> family, id

    /// The family that gives the closed ECM step, if there is one.
    let exponential (family: IFamily) : IExponentialFamily option =
        match fst (onWorkingScale family) with
        | :? IExponentialFamily as closed -> Some closed
        | _ -> None

    /// Whether adding c to the free coordinate of each scale multiplies an amount by e^c.
    let rec isScaleFamily (family: IFamily) : bool =
        match family with
        | :? InflatedFamily as wrapper -> isScaleFamily wrapper.Inner
        | :? AdjustedFamily as wrapper ->
            isScaleFamily wrapper.Inner && (Family.scales family).Length = (Family.scales wrapper.Inner).Length
        | :? BoxCoxFamily
        | :? IAnchoredFamily -> false
        | _ -> Family.support family <> Support.Counts

    /// A function from the leading free coordinates and a positive exposure to the member. The exposure bears on counts alone.
    let rec atFree (family: IFamily) : float[] -> float -> IDistribution =
        match family with
        | :? InflatedFamily as wrapper ->
            let inner = atFree wrapper.Inner
            fun free exposure -> wrapper.Inflate(inner free exposure, free)
        | :? AdjustedFamily as wrapper ->
            let inner = atFree wrapper.Inner
            fun free -> inner (wrapper.InnerFree free)
        | :? IExposureFamily as exposed -> fun free exposure -> exposed.CreateAt(Family.ofFree family free, exposure)
        | _ ->
            let create: float[] -> IDistribution =
                match family with
                | :? IFreeFamily as direct -> direct.AtFree
                | _ -> fun free -> family.Create(Family.ofFree family free)

            match Family.support family, Family.scales family with
            | Support.Counts, [| rate |] ->
                fun free exposure -> create (if exposure = 1.0 then free else Newton.shifted rate (log exposure) free)
            | Support.Counts, _ ->
                fun free exposure ->
                    if exposure = 1.0 then
                        create free
                    else
                        Input.failSetting "Exposure" $"The family '{family.Name}' has no scale for an exposure to multiply."
            | _ -> fun free _ -> create free
