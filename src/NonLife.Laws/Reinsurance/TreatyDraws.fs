module internal NonLife.Laws.TreatyDraws

open NonLife.Statistics
open NonLife.Models.Reinsurance

let models: Draw<IGenerativeModel> =
    Draw.zip3 (logBetween 0.2 20.0) (between 0.8 3.0) (Draw.elements [ 0.6; 1.0; 2.5 ])
    |> Draw.map (fun (mean, alpha, ratio) -> GenerativeModels.FrequencySeverity(mean, Severities.Pareto(1.0, alpha), ratio))

let layers: Draw<ExcessLayer> =
    Draw.zip3 (between 0.0 3.0) (between 0.5 5.0) (Draw.oneof [ Draw.constant 0.0; between 0.0 2.0 ])
    |> Draw.map (fun (retention, limit, deductible) ->
        { ExcessLayer.create retention limit with AggregateDeductible = deductible })

let counts: Draw<Observation list> =
    Draw.zip (Draw.choose (1, 30)) (between 2.0 20.0)
    |> Draw.listOfLength 8
    |> Draw.map (List.mapi (fun k (y, mean) -> { Time = float k - 3.5; Value = float y; Mean = mean; Variance = mean }))

/// Claims with paid at most incurred, some of them nil.
let claims: Draw<float * (float * float * float) list> =
    draw {
        let! reportLag = between 0.0 2.0

        let! rows =
            Draw.zip3 (between 0.01 1.0) (between 0.0 1.0) (Draw.frequency [ 1, Draw.constant 0.0; 5, logBetween 1.0 1e6 ])
            |> Draw.nonEmptyListOf

        let times = rows |> List.scan (fun time (gap, _, _) -> time + gap) reportLag
        return reportLag, rows |> List.mapi (fun k (_, share, incurred) -> times[k], share * incurred, incurred)
    }

let curves: Draw<ExposureCurve> =
    Draw.oneof
        [ between 0.0 8.0 |> Draw.map ExposureCurve.SwissRe
          Draw.zip (logBetween 1e-3 50.0) (logBetween 1.0 1e3) |> Draw.map ExposureCurve.Mbbefd ]

let severities: Draw<ISeverity> =
    Draw.oneof
        [ curves |> Draw.map (fun curve -> curve :> ISeverity)
          between 0.5 4.0 |> Draw.map (fun alpha -> Severities.Pareto(0.1, alpha))
          between 0.3 2.0 |> Draw.map (fun sigma -> Severities.Of(Families.Lognormal.Create [| -1.0; sigma |]))
          between 0.05 0.9 |> Draw.map Severities.Riebesell
          Draw.elements
              [ Severities.MixedExponential([| 0.7; 0.3 |], [| 0.1; 2.0 |])
                Severities.Table([| 0.2; 0.5; 2.0 |], [| 0.2; 0.35; 0.5 |]) ] ]

let longTail: Draw<LongTailParameters> =
    draw {
        let! frequency, size = Draw.zip (logBetween 1.0 50.0) (logBetween 1.0 1e8)

        let! report, incurred, paid =
            Draw.zip3 (between 0.5 5.0) (between -2.0 3.0) (between 5.0 18.0)

        let! estimates, payments = Draw.zip (between 1.0 10.0) (between 1.0 12.0)

        return
            { Frequency = frequency
              Size = size
              ReportLag = report
              IncurredLag = incurred
              PaidLag = paid
              Estimates = estimates
              Payments = payments }
    }
