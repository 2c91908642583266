/// Small portfolios with pools, idle rows and factors without variance; short series, ledgers and books of bonds.
module internal NonLife.Laws.CreditDraws

open System
open System.Collections.Immutable
open NonLife.Models.Credit
open NonLife.Laws.CreditBuilders

let private weights (count: int) : Draw<float list> =
    draw {
        let! parts =
            Draw.listOfLength (count + 1) (Draw.oneof [ Draw.constant 0.0; between 0.01 1.0 ])

        return parts.Tail |> List.map (fun part -> if part > 0.0 then part / List.sum parts else 0.0)
    }

let private bookOf (variance: Draw<float>) (intensity: Draw<float>) : Draw<Portfolio> =
    draw {
        let! variances =
            Draw.choose (0, 3) |> Draw.bind (fun count -> Draw.listOfLength count variance)

        let row loss intensity =
            Draw.map3 obligor loss intensity (weights variances.Length)

        let! first = row (between 0.2 20.0) (logBetween 0.01 0.2)

        let! others =
            Draw.choose (1, 12)
            |> Draw.bind (fun count -> Draw.listOfLength count (row (Draw.oneof [ between 0.0 3.0; between 0.0 20.0 ]) intensity))

        return portfolio variances (first :: others)
    }

let private variance: Draw<float> =
    Draw.frequency [ 6, logBetween 0.01 3.0; 1, Draw.constant 0.0; 1, Draw.constant 1e-12 ]

let book: Draw<Portfolio> =
    bookOf variance (Draw.frequency [ 8, logBetween 1e-4 0.5; 1, Draw.constant 0.0; 1, between 1.0 4.0 ])

/// Each obligor stands for a large cluster, with a small intensity.
let clusters: Draw<Portfolio> = bookOf variance (logBetween 1e-4 0.2)

/// The same with beta losses given default: narrow, skewed and U-shaped ones, among some that stay fixed.
let withRandomLgd (portfolios: Draw<Portfolio>) : Draw<Portfolio> =
    draw {
        let! portfolio = portfolios

        let spread =
            Draw.frequency [ 6, between 0.05 0.98; 1, logBetween 1e-6 0.05; 1, Draw.constant 0.0 ]

        let! shares =
            Draw.listOfLength portfolio.Losses.Length (Draw.zip (between 0.15 0.95) spread)

        let deviations = [ for mean, part in shares -> part * sqrt (mean * (1.0 - mean)) ]
        return Portfolio.withRandomLgd (frozen (List.map fst shares)) (frozen deviations) portfolio
    }

let randomBook: Draw<Portfolio> = withRandomLgd book

let tailLevel: Draw<float> =
    logBetween 1e-4 0.5 |> Draw.map (fun tail -> 1.0 - tail)

let series (longest: int) : Draw<DefaultSeries> =
    draw {
        let! periods = Draw.choose (3, longest)
        let! count = Draw.choose (1, 4)

        let! rates =
            Draw.listOfLength count (Draw.listOfLength periods (logBetween 1e-3 0.2))

        return DefaultSeries.create (rates |> List.mapi (fun h rate -> history $"C{h}" rate (Some(Seq.replicate periods 500.0))))
    }

let estimator: Draw<Estimator> =
    Draw.elements [ Estimator.Exponential; Estimator.Linear ]

let processes: Draw<InvoiceProcess> =
    draw {
        let! fixedGap = Draw.oneof [ Draw.constant 0.0; between 0.0 1.5 ]
        let! randomGap, scale = Draw.zip (logBetween 0.01 5.0) (logBetween 0.005 2.0)
        let! count = Draw.choose (1, 4)

        let! terms =
            Draw.listOfLength count (Draw.zip (Draw.choose (7, 180)) (between 0.1 1.0))

        return
            invoicingOf
                fixedGap
                randomGap
                scale
                [ for days, weight in terms -> float days / 365.0, weight / List.sumBy snd terms ]
    }

let start: DateOnly = DateOnly(2020, 1, 1)

/// Any ledger with a complete gap: same-day invoices, up-front sales and lone invoices included.
let ledgers: Draw<Invoice list> =
    let invoice (buyer, day, term) =
        { Buyer = buyer
          Issued = start.AddDays day
          Due = start.AddDays(day + term)
          Until = start.AddDays 400 }

    Draw.zip3 (Draw.choose (0, 4)) (Draw.choose (0, 400)) (Draw.elements [ 0; 10; 30; 45; 120 ])
    |> Draw.listOf
    |> Draw.map (fun rows -> List.map invoice ((0, 3, 30) :: (0, 50, 45) :: rows))

let bonds: Draw<WrittenBond list> =
    draw {
        let! contractor, exposure =
            Draw.zip (Draw.choose (0, 5)) (Draw.oneof [ Draw.constant 100.0; logBetween 1.0 1e3 ])

        let! premium, start, life =
            Draw.zip3 (logBetween 0.1 50.0) (between -5.0 0.5) (between 0.1 6.0)

        return
            { Contractor = contractor
              Exposure = exposure
              Premium = premium
              Start = start
              Maturity = start + life }
    }
    |> Draw.nonEmptyListOf

let shares (weights: float[]) : ImmutableArray<float> =
    frozen (weights |> Array.map (fun weight -> weight / Array.sum weights))

/// Ratings that mostly stay, and can all default.
let matrices: Draw<Transitions> =
    Draw.choose (2, 6)
    |> Draw.bind (fun size ->
        Draw.arrayOfLength (size - 1) (Draw.arrayOfLength size (logBetween 1e-3 0.08))
        |> Draw.map (fun rows ->
            let absorbing =
                frozen (Array.init size (fun k -> if k = size - 1 then 1.0 else 0.0))

            Transitions.create
                (frozen (Array.init size string))
                (frozen [ yield! rows |> Array.mapi (fun k -> Array.updateAt k 1.0 >> shares); absorbing ])))
