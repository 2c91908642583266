namespace NonLife.Laws

open System
open NonLife
open NonLife.Numerics
open NonLife.Statistics

/// A family at some parameter values. The seed places the points at which it is examined.
[<NoComparison; NoEquality>]
type internal Member =
    { Family: IFamily
      Values: float[]
      Exposure: float
      Seed: int }

    member case.Stream: RandomStream = RandomStream.create case.Seed

    member case.Distribution: IDistribution =
        if case.Exposure = 1.0 then
            case.Family.Create case.Values
        else
            Wrapped.atFree case.Family (Family.toFree case.Family case.Values) case.Exposure

    interface IDescribed with
        member case.Text =
            Describe.named
                [ yield! Describe.parameters case.Family.Parameters case.Values
                  if case.Exposure <> 1.0 then
                      "exposure", case.Exposure ]

/// Draws the members of a family: typical ones, and those anywhere in its parameters' ranges.
[<RequireQualifiedAccess>]
module internal Members =
    /// Where in its range a parameter is drawn.
    type private Place =
        | NearAnEnd
        | Anywhere
        /// At or near 0, 1 or 2, where formulas have their special cases.
        | Round
        | Typical

    let private isCount (family: IFamily) : bool = Family.support family = Support.Counts

    /// A start's values, with each shape moved within its range.
    let around (parameters: seq<Parameter>) (start: seq<float>) : Draw<float[]> =
        Seq.zip parameters start
        |> Draw.collectToList (fun (parameter, value) ->
            let inside (own: float) =
                Math.Clamp(own, parameter.Minimum, parameter.Maximum)

            if parameter.Role = ParameterRole.Shape then
                logBetween (inside (0.6 * value)) (inside (1.6 * value))
            else
                Draw.constant value)
        |> Draw.map Array.ofList

    /// Parameters of an amount whose log has about a mean in the range.
    let nearStart (family: IFamily) (lowest: float) (highest: float) : Draw<float[]> =
        Draw.zip (between lowest highest) (logBetween 0.3 1.5) |> Draw.bind (family.Start >> around family.Parameters)

    /// The parameters that fits usually meet.
    let typicalValues (family: IFamily) : Draw<float[]> =
        if isCount family then
            Draw.map2 Family.ofCountMoments (logBetween 0.01 20.0) (logBetween 0.3 10.0)
            |> Draw.bind (family.Start >> around family.Parameters)
        else
            nearStart family -5.0 15.0

    /// A value at a place in a range, which is even in its log if isLog.
    let private within (isLog: bool) (lower: float, upper: float) (typical: float) (place: Place) : Draw<float> =
        let span = if isLog then logBetween else between

        let at (share: float) =
            if isLog then lower * (upper / lower) ** share else lower + share * (upper - lower)

        match place, List.filter (fun own -> lower <= own && own <= upper) [ 1.0; 0.0; 2.0; 0.5; -1.0 ] with
        | NearAnEnd, _ -> Draw.oneof [ Draw.constant lower; Draw.constant upper; span lower (at 0.1); span (at 0.9) upper ]
        | Round, (_ :: _ as round) ->
            Draw.map3
                (fun own sign offset -> own + sign * offset)
                (Draw.elements round)
                (Draw.elements [ 0.0; 0.0; 1.0; -1.0 ])
                (logBetween 1e-4 0.1)
            |> Draw.map (fun own -> Math.Clamp(own, lower, upper))
        | Typical, _ -> Draw.constant (Math.Clamp(typical, lower, upper))
        | _ -> span lower upper

    /// The same in a range without declared ends. Half of the draws from anywhere keep to the part of it that data usually fill.
    let private unbounded
        (isLog: bool)
        (whole: float * float)
        (usual: float * float)
        (typical: float)
        (place: Place)
        : Draw<float> =
        match place with
        | Anywhere -> Draw.oneof [ within isLog whole typical place; within isLog usual typical place ]
        | _ -> within isLog whole typical place

    /// All parameters near their ends, all anywhere, or each at a place of its own.
    let private places (count: int) : Draw<Place list> =
        Draw.oneof
            [ Draw.listOfLength count (Draw.elements [ Typical; Round; Anywhere; NearAnEnd ])
              Draw.constant (List.replicate count Anywhere)
              Draw.constant (List.replicate count NearAnEnd) ]

    /// A range that is open is cut where a double, or a count's table, could no longer follow it.
    let private ofParameter (family: IFamily) (parameter: Parameter) (typical: float) (place: Place) : Draw<float> =
        let isUnit =
            Wrapped.isScaleFamily family
            && Seq.tryFind (fun (own: Parameter) -> own.IsScale) family.Parameters = Some parameter

        let whole, usual =
            if isCount family then (1e-8, 1e4), (0.01, 100.0)
            elif isUnit then (1e-30, 1e30), (1e-4, 1e10)
            else (1e-8, 1e8), (1e-2, 1e2)

        let logs (lower: float, upper: float) = log lower, log upper

        match parameter.Role with
        | ParameterRole.Shape ->
            within true (parameter.Minimum, min parameter.Maximum (max 1e8 (10.0 * parameter.Minimum))) typical place
        | ParameterRole.Signed ->
            let cut (bound: float) (other: float) (by: float) =
                if Double.IsFinite bound then bound
                elif Double.IsFinite other then other + by
                else by

            within
                false
                (cut parameter.Minimum parameter.Maximum -20.0, cut parameter.Maximum parameter.Minimum 20.0)
                typical
                place
        | ParameterRole.Scale -> unbounded true whole usual typical place
        | ParameterRole.LogScale -> unbounded false (logs whole) (logs usual) typical place
        | _ -> unbounded false (-30.0, 30.0) (-5.0, 5.0) (parameter.ToFree typical) place |> Draw.map parameter.OfFree

    /// A truncated or spliced member divides by the probability that it keeps, and loses digits as the log of that grows.
    let rec private keepsEnough (family: IFamily, values: float[]) : bool =
        (match family with
         | :? IAnchoredFamily as anchored -> not (anchored.LogKept values < log 1e-80)
         | _ -> true)
        && List.forall keepsEnough (Wrapped.parts family values)

    /// Parameters from all over their ranges, the ends and the corners included.
    let anyValues (family: IFamily) : Draw<float[]> =
        let parameters = Array.ofSeq family.Parameters

        // An amount's later scales are drawn as their ratios to the first, which carries the unit.
        let later =
            if Wrapped.isScaleFamily family then (Family.scales family)[1..] else [||]

        let draws (typical: float[], chosen: Place list) =
            List.indexed chosen
            |> Draw.collectToList (fun (k, place) ->
                ofParameter family parameters[k] (if Array.contains k later then parameters[k].OfFree 0.5 else typical[k]) place)

        let inUnit (values: float list) =
            values
            |> List.mapi (fun k value ->
                if Array.contains k later then
                    let first = (Family.scales family)[0]
                    parameters[k].OfFree(parameters[k].ToFree value + parameters[first].ToFree values[first])
                else
                    value)
            |> Array.ofList

        Draw.zip (typicalValues family) (places parameters.Length)
        |> Draw.bind draws
        |> Draw.map inUnit
        |> Draw.filter (fun values -> keepsEnough (family, values))

    /// The linear predictors of a margin that was written for release 0.1, and so declares no ranges.
    let anyLinear (margin: IMarginFamily) : Draw<float[]> =
        let ofPart (part: MarginPart, place: Place) =
            match part, margin.Support with
            | MarginPart.Mean, Support.Counts -> unbounded false (-18.0, 9.0) (-5.0, 5.0) 0.5 place
            | MarginPart.Mean, _ -> unbounded false (-69.0, 69.0) (-9.0, 23.0) 0.5 place
            | MarginPart.Dispersion, Support.Counts -> within false (-9.0, 12.0) 0.5 place
            | MarginPart.Dispersion, _ -> within false (-5.0, 5.0) 0.5 place
            | _ -> unbounded false (-30.0, 30.0) (-5.0, 5.0) -1.0 place

        places margin.Parts.Count
        |> Draw.bind (Seq.zip margin.Parts >> Draw.collectToList ofPart)
        |> Draw.map Array.ofList

    /// Exposures for a family that takes them itself. They are whole if it refuses others.
    let exposures (family: IFamily) : Draw<float> =
        let rec takesExposure (outer: IFamily, values: float[]) =
            match Wrapped.parts outer values with
            | [] -> outer :? IExposureFamily && isCount outer
            | parts -> List.exists takesExposure parts

        let start = Array.ofSeq (family.Start(Family.ofCountMoments 0.5 1.0))

        let takesFractions () =
            try
                Wrapped.atFree family (Family.toFree family start) 0.5 |> ignore
                true
            with
            | :? InputException
            | :? ArgumentException -> false

        // Drawn, so that a family which raises breaks a law and not the making of the list.
        Draw.zip (Draw.elements [ 0; 1; 2 ]) (logBetween 1e-3 1e3)
        |> Draw.map (fun (kind, exposure) ->
            if not (takesExposure (family, start)) then 1.0
            elif kind = 0 then (if exposure < 1.0 then 1.0 else 2.0)
            elif takesFractions () then exposure
            else round (max exposure (1.0 / exposure)))

    let withExposures (exposure: Draw<float>) (family: IFamily) (values: Draw<float[]>) : Draw<Member> =
        Draw.map3 (fun own at seed -> { Family = family; Values = own; Exposure = at; Seed = seed }) values exposure Draw.seed

    let ofValues (family: IFamily) (values: Draw<float[]>) : Draw<Member> =
        withExposures (exposures family) family values

    let typical (family: IFamily) : Draw<Member> =
        withExposures (Draw.constant 1.0) family (typicalValues family)
