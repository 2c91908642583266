namespace NonLife.Statistics

open System.Collections.Generic
open NonLife.Numerics

/// Finds the best coefficients of families on one set of rows. An inflated family has local tops, so it starts from
/// each family nested in it, and those fits are kept for the next family.
[<Sealed>]
type internal MarginSearch(execution: Execution, data: RegressionData, pull: float, mean: float) =
    /// With more rows than this, the starts are tried on a part of them.
    [<Literal>]
    let ManyRows = 20_000

    let known = Dictionary<string, Summit>()

    let nested (family: IMarginFamily) : IMarginFamily list =
        match family with
        | :? IVectorMargin as own -> own.Nested
        | _ -> []

    /// The coefficients of a smaller family, if any, with an intercept and a common slope for each part that it lacks.
    let extend (family: IMarginFamily) (smaller: (IMarginFamily * float[]) option) (fill: MarginPart -> float * float) : float[] =
        let own =
            [ for inner, point in Option.toList smaller do
                  yield! Seq.zip inner.Parts (RegressionProblem(inner, data).Split point) ]
            |> Map.ofList

        [| for part in family.Parts do
               let intercept, slope = fill part

               yield!
                   own.TryFind part
                   |> Option.defaultValue (Array.append [| intercept |] (Array.create (data.Part part).Columns.Length slope)) |]

    let plainStart (family: IMarginFamily) : float[] =
        extend family None (fun part ->
            (match part with
             | MarginPart.Mean -> log mean + (1.0 - Margin.exposureWeight family part) * log (Array.averageBy exp data.Offsets)
             | MarginPart.Dispersion -> 0.0
             | _ -> -2.0),
            0.0)

    /// A pull towards the plain start keeps a rough fit finite, so that it can start another.
    let climb (family: IMarginFamily) (start: float[]) : Summit =
        let problem, anchor = RegressionProblem(family, data), plainStart family
        let away (point: float[]) = Array.map2 (-) point anchor

        let slopes (point: float[]) (_: float) =
            let own = problem.Slopes(execution, point)

            { Gradient = Array.map2 (fun slope gap -> slope - pull * gap) own.Gradient (away point)
              Information = own.Information |> Array.mapi (fun k -> Newton.shifted k pull) }

        Newton.maximise
            (fun point -> problem.Value(execution, point) - 0.5 * pull * Simd.inner (away point) (away point))
            slopes
            start

    let thinned =
        lazy (MarginSearch(execution, data.Thinned((data.Values.Length / 4096) ||| 1), 0.05, mean))

    new(execution: Execution, data: RegressionData) =
        MarginSearch(execution, data, 0.0, Array.sum data.Values / Array.sumBy exp data.Offsets)

    /// The starts that a smaller family's fit gives: a few levels of the missing part, and for a logit steep slopes too.
    member private search.Starts(family: IMarginFamily, inner: IMarginFamily) : float[] list =
        let missing =
            family.Parts |> Seq.find (fun part -> not (Seq.contains part inner.Parts))

        let fills =
            if missing = MarginPart.Dispersion || pull > 0.0 then
                [ (if missing = MarginPart.Dispersion then 0.0 else -2.0), 0.0 ]
            elif (data.Part missing).Columns.Length = 0 then
                [ -2.0, 0.0 ]
            else
                [ -2.0, 0.0; -8.0, 12.0; -8.0, -12.0 ]

        [ for fill in fills -> extend family (Some(inner, search.Best(inner).At)) (fun _ -> fill) ]

    member search.Best(family: IMarginFamily) : Summit =
        if not (known.ContainsKey family.Name) then
            let starts =
                if data.Values.Length > ManyRows then [ thinned.Value.Best(family).At ]
                elif List.isEmpty (nested family) then [ plainStart family ]
                else nested family |> List.collect (fun inner -> search.Starts(family, inner))

            // The limit of a part that runs to infinity is a fit too, so that no family does worse than one nested in it.
            let limits (best: Summit) =
                [ for inner in nested family do
                      if pull = 0.0 && known.ContainsKey inner.Name && known[inner.Name].Height > best.Height then
                          climb
                              family
                              (extend family (Some(inner, known[inner.Name].At)) (fun part ->
                                  (if part = MarginPart.Dispersion then 30.0 else -30.0), 0.0)) ]

            let highest (summits: Summit list) =
                summits |> List.maxBy (fun summit -> if summit.Height > -infinity then summit.Height else -infinity)

            let best = highest (List.map (climb family) starts)
            known[family.Name] <- highest (best :: limits best)

        known[family.Name]
