module NonLife.Benchmarks.Reserves

open System
open System.IO
open NonLife.Data
open NonLife.Models.Triangles
open NonLife.Numerics

let private triangleOf (cells: (string * float) seq) =
    Triangle.ofCumulative [ for origin, row in Seq.groupBy fst cells -> origin, [| for _, amount in row -> amount |] ]

/// The paid triangles as they were known at the end of 1997.
let private scheduleP (path: string) =
    let table = Table.Read path

    let origins, ages, paid =
        table.GetTexts "origin", table.GetNumbers "age", table.GetNumbers "paid"

    [| for _, rows in Seq.indexed (table.GetTexts "segment") |> Seq.groupBy snd ->
           [| for _, row in
                  rows
                  |> Seq.map fst
                  |> Seq.filter (fun row -> float origins[row] + ages[row] <= 1998.0)
                  |> Seq.groupBy (fun row -> origins[row]) -> origins[Seq.head row], [| for cell in row -> paid[cell] |] |] |]

let jobs =
    [ for path in Option.toList (Mixtures.realFile "reserves-taylor-ashe.csv") do
          let read () =
              let table = Table.Read path
              triangleOf (Seq.zip (table.GetTexts "origin") (table.GetNumbers "amount"))

          job "V1" (fun () ->
              let triangle = read ()

              fun () ->
                  let result = OdpBootstrap.run alone 1 10_000 triangle
                  $"mean reserve %.0f{result.MeanReserve}, standard error %.0f{result.Ultimate.StandardError}")

          job "calibrated-range" (fun () ->
              let triangle = read ()

              fun () ->
                  let range = (CalibratedRange.fit alone triangle).Ultimate
                  $"99%% quantile %.0f{Array.last (Array.init 99 (fun k -> range.Quantile(float (k + 1) / 100.0)))}")

      for path in Option.toList (Mixtures.realFile "reserves-schedule-p.csv") do
          job "V2" (fun () ->
              let books = scheduleP path

              fun () ->
                  let ladders =
                      books |> Array.map (Triangle.ofCumulative >> ChainLadder.fit Selections.none)

                  let errors =
                      ladders |> Array.map (fun ladder -> Mack.standardError ladder, Mack.originErrors ladder)

                  $"{ladders.Length} triangles, ultimate %.0f{ladders |> Array.sumBy _.Ultimate}, errors %.0f{Array.sumBy fst errors}") ]

/// So many ten-year triangles, with a row for each cell.
let writeTriangles count (path: string) =
    let cells segment =
        let sampler = Sampler(RandomStream.child (RandomStream.create 1) segment)

        [ for origin in 2016..2025 do
              let paid =
                  Array.scan
                      (fun total age -> total + round (1000.0 * sampler.Gamma(100.0 * 0.6 ** float age)))
                      0.0
                      [| 1 .. 2026 - origin |]

              for age in 1 .. 2026 - origin -> $"{segment},{origin},{age},{paid[age]}" ]

    File.WriteAllLines(path, Seq.append [ "segment,origin,age,paid" ] (Seq.collect cells (seq { 1..count })))

/// So many claims of ten years, each with ten valuations that lie evenly from its report to its closing or the valuation date.
/// The covariates are a factor, and a number that differs in nearly every claim.
let writeHistories count (path: string) =
    let valuation = DateOnly(2025, 12, 31)
    use file = new StreamWriter(path)
    file.WriteLine "claim,occurred,reported,closed,region,insured,as_of,paid,incurred"

    let claims =
        Seq.initInfinite (fun index ->
            let sampler = Sampler(RandomStream.child (RandomStream.create 1) index)
            let occurred = valuation.AddDays(-int(3652.0 * sampler.Uniform()))
            sampler, occurred, occurred.AddDays(int (60.0 * sampler.Gamma 1.0)))
        |> Seq.filter (fun (_, _, reported) -> reported.AddDays 9 <= valuation)

    for index, (sampler, occurred, reported) in Seq.indexed (Seq.take count claims) do
        let region, insured =
            int (10.0 * sampler.Uniform()), round (1e5 * exp (0.5 * sampler.Normal()))

        let days = round (9.0 + 150.0 * sampler.Gamma 2.0)

        let closing, size =
            reported.AddDays(int days),
            (1000.0 + 10.0 * days) * sqrt (insured / 1e5) * exp (0.05 * float region + sampler.Normal())

        let step = min days (float (valuation.DayNumber - reported.DayNumber)) / 9.0

        for k in 0..9 do
            let date = reported.AddDays(int (step * float k + 1e-6))
            let isClosed = closing <= date
            let paid = round (if isClosed then size else 0.5 * size * step * float k / days)

            let incurred =
                if isClosed then paid else paid + round (0.8 * (size - paid) * exp (0.3 * sampler.Normal()))

            file.WriteLine
                $"""{index},{occurred:O},{reported:O},{(if isClosed then $"{closing:O}" else "")},r{region},{insured},{date:O},{paid},{incurred}"""
