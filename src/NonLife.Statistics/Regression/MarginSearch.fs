namespace NonLife.Statistics

open System.Collections.Generic
open NonLife.Numerics

/// Finds the best coefficients of families on one set of rows. An inflated family has local maxima, so it starts from
/// each family nested in it, and those fits are kept for the next family.
[<Sealed>]
type internal MarginSearch private (execution: Execution, data: RegressionData, whole: RegressionData, priorPrecision: float) =
    /// With more rows than this, the starts are tried on a part of them.
    [<Literal>]
    let ManyRows = 20_000

    // Not by name, which a user's family may share with a built-in one.
    let known = Dictionary<RegressionFamily, Maximum>(HashIdentity.Reference)
    let nested (family: RegressionFamily) : RegressionFamily list = defaultArg family.Nested []
    let values = lazy whole.Values[.. whole.Count - 1]
    let mean = lazy (Simd.mean values.Value)

    let meanExposure =
        lazy (whole.Exposures |> Option.fold (fun _ all -> Simd.mean all[.. whole.Count - 1]) 1.0)

    /// The intercepts of a family's own start, from the moments of the values.
    let familyIntercepts (family: RegressionFamily) : float[] =
        let moments =
            if family.Support = Support.Counts then
                Family.ofCountMoments
                    (mean.Value / meanExposure.Value)
                    (max 0.1 (Simd.squaresAbout mean.Value values.Value / float whole.Count / mean.Value))
            else
                let logs = values.Value |> Array.filter (fun y -> y > 0.0) |> Array.map log

                let shift =
                    if Array.contains 1.0 family.OffsetWeights then log meanExposure.Value else 0.0

                Simd.mean logs - shift,
                System.Math.Clamp(sqrt (Simd.squaresAbout (Simd.mean logs) logs / float logs.Length), 0.01, 10.0)

        let free, scales = Family.start family.Family moments, Family.scales family.Family

        free
        |> Array.mapi (fun k start -> if Array.contains k scales && k <> scales[0] then start - free[scales[0]] else start)

    /// The coefficients of a smaller family, if any, with an intercept and a common slope for each predictor that it lacks.
    let extend (family: RegressionFamily) (smaller: (RegressionFamily * float[]) option) (fill: int -> float * float) : float[] =
        let inherited =
            Map
                [ for inner, point in Option.toList smaller do
                      yield!
                          Seq.zip
                              (inner.Predictors |> Array.map _.Part)
                              ((MarginKernels.problem inner data).Predictors.Split point) ]

        family.Predictors
        |> Array.mapi (fun p predictor ->
            let intercept, slope = fill p

            inherited.TryFind predictor.Part
            |> Option.defaultValue (
                Array.init (data.Scaling predictor.Source).Width (fun k -> if k = 0 then intercept else slope)
            ))
        |> Array.concat

    let plainStart (family: RegressionFamily) : float[] =
        let intercepts =
            if family.IsReleased then
                (family.Predictors, family.OffsetWeights)
                ||> Array.map2 (fun predictor weight ->
                    match predictor.Part with
                    | MarginPart.Mean -> log mean.Value - weight * log meanExposure.Value
                    | MarginPart.Dispersion -> 0.0
                    | _ -> -2.0)
            else
                familyIntercepts family

        extend family None (fun p -> intercepts[p], 0.0)

    /// A normal prior around the plain start keeps a rough fit finite, so that it can start another.
    let climb (family: RegressionFamily) (start: float[]) : Maximum =
        let problem, anchor = MarginKernels.problem family data, plainStart family
        let away (point: float[]) = Array.map2 (-) point anchor

        let derivatives (point: float[]) (_: float) =
            let ofData = problem.Derivatives(execution, point)
            ofData.Information |> Array.iteri (fun k row -> row[k] <- row[k] + priorPrecision)

            { ofData with
                Gradient = Array.map2 (fun slope gap -> slope - priorPrecision * gap) ofData.Gradient (away point) }

        Newton.maximise
            (fun point -> problem.Value(execution, point) - 0.5 * priorPrecision * Simd.inner (away point) (away point))
            derivatives
            start

    let thinned =
        lazy (MarginSearch(execution, data.Thinned((data.Count / 4096) ||| 1), whole, 0.05))

    new(execution: Execution, data: RegressionData) = MarginSearch(execution, data, data, 0.0)

    /// The starts that a smaller family's fit gives: a few levels of the missing predictor, and for a logit steep slopes too.
    member private search.Starts(family: RegressionFamily, inner: RegressionFamily) : float[] list =
        let missing =
            Seq.except (inner.Predictors |> Array.map _.Part) (family.Predictors |> Array.map _.Part) |> Seq.exactlyOne

        let fills =
            if missing = MarginPart.Dispersion then [ 0.0, 0.0 ]
            elif priorPrecision > 0.0 || (data.Scaling missing).Width = 1 then [ -2.0, 0.0 ]
            else [ -2.0, 0.0; -8.0, 12.0; -8.0, -12.0 ]

        [ for fill in fills -> extend family (Some(inner, search.Best(inner).At)) (fun _ -> fill) ]

    member search.Best(family: RegressionFamily) : Maximum =
        if not (known.ContainsKey family) then
            let starts =
                if data.Count > ManyRows then [ thinned.Value.Best(family).At ]
                elif List.isEmpty (nested family) then [ plainStart family ]
                else nested family |> List.collect (fun inner -> search.Starts(family, inner))

            // The limit of a predictor that runs to infinity is a fit too, so that no family does worse than one nested in it.
            let limits (best: Maximum) =
                let atLimit (p: int) =
                    (if family.Predictors[p].Part = MarginPart.Dispersion then 30.0 else -30.0), 0.0

                [ for inner in nested family do
                      if priorPrecision = 0.0 && known.ContainsKey inner && known[inner].Value > best.Value then
                          climb family (extend family (Some(inner, known[inner].At)) atLimit) ]

            let highest (maxima: Maximum list) =
                maxima |> List.maxBy (fun maximum -> if maximum.Value > -infinity then maximum.Value else -infinity)

            let best = highest (List.map (climb family) starts)
            known[family] <- highest (best :: limits best)

        known[family]
