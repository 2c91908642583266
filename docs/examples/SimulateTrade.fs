/// Simulates ledger.csv, trade-claims.csv, lifetimes.csv and bonds.csv: the books of a credit and surety insurer.
module NonLife.Examples.SimulateTrade

open System
open System.Collections.Immutable
open NonLife.Examples.SimulateCredit
open NonLife.Models.Credit
open NonLife.Numerics

let private stream (index: int) : RandomStream =
    RandomStream.child (RandomStream.create 6) index

let private invoicing (fixedGap: float) (randomGap: float) (scale: float) (terms: (float * float) list) : InvoiceProcess =
    { FixedGap = fixedGap
      RandomGap = randomGap
      Scale = scale
      Terms = ImmutableArray.CreateRange [ for days, share in terms -> { Years = days / 365.0; Share = share } ] }

let private trades: (string * InvoiceProcess) list =
    [ "food", invoicing 0.3 0.8 0.03 [ 30.0, 0.3; 60.0, 0.5; 90.0, 0.2 ]
      "machinery", invoicing 0.0 2.2 0.5 [ 60.0, 0.4; 120.0, 0.6 ] ]

let ledgerFile () : string =
    let invoices (index: int) (name: string, own: InvoiceProcess) : FormattableString list =
        [ for invoice in Ledger.simulate (stream index) own (30 + 50 * index) (DateOnly(2022, 1, 1)) (DateOnly(2025, 12, 31)) ->
              $"{name},B{100 * index + invoice.Buyer:D3},{invoice.Issued:O},{invoice.Due:O}" ]

    file "trade,buyer,issue_date,due_date" (List.concat (List.mapi invoices trades))

/// Machinery grows from a tenth of the book to most of it, so claims fall while defaults do not.
let claimsFile () : string =
    let economy =
        FactorPath.draw (stream 2) { PeriodsPerHorizon = 4; Autocorrelation = 0.0 } 0.03 24

    let seen = trades |> List.map (fun (_, own) -> (Observation.chance own).Exact)

    let row (t: int, (h: int, (cluster: string, intensity: float))) (k: int) : FormattableString =
        let machinery = 1000.0 + 300.0 * float t
        let buyers = if k = 1 then machinery else 10_000.0 - machinery
        let expected = buyers * seen[k] * intensity * economy[t]

        let claims =
            max 0.0 (expected + sqrt expected * RandomStream.normal (stream (10 + 2 * h + k)) t)

        $"{2020 + t / 4}Q{t % 4 + 1},{cluster},{fst trades[k]},{buyers},{claims:F0}"

    List.allPairs [ 0..23 ] (List.indexed [ "retail", 0.008; "services", 0.005 ])
    |> List.collect (fun own -> [ row own 0; row own 1 ])
    |> file "period,cluster,segment,buyers,claims"

/// Times are years since a firm's founding. Two in five come under cover later than that.
let lifetimesFile () : string =
    let firm (index: int) : FormattableString =
        let draw = RandomStream.uniform (RandomStream.child (stream 3) index)
        let grade, hazard = if index % 3 = 0 then "weak", 0.12 else "sound", 0.03
        let entry = max 0.0 (8.0 * draw 0 - 4.8)
        let life, watched = -log(draw 1) / hazard, 0.5 + 7.0 * draw 2
        $"{grade},{entry:F2},{entry + 0.01 + min life watched:F2},{if life < watched then 1 else 0}"

    file "grade,entry,exit,default" (List.map firm [ 1..900 ])

let bondsFile () : string =
    let pricing = { LossGivenDefault = 0.1; CostOfCapital = 0.06; ExpenseRatio = 0.3 }

    let bond (index: int) : FormattableString =
        let own = RandomStream.child (stream 4) index
        let draw = RandomStream.uniform own

        let exposure =
            Bonds.performanceExposure (2e6 * exp (0.8 * RandomStream.normal own 0)) (0.78 + 0.2 * draw 1)

        let start, years =
            DateOnly(2021, 1, 1).AddDays(int (1820.0 * draw 2)), 2 + int (4.0 * draw 3)

        let premium = Bonds.price pricing (0.03 * float years) exposure
        $"C{int (120.0 * draw 4):D3},{exposure:F0},{premium:F0},{start:O},{start.AddYears years:O}"

    file "contractor,exposure,premium,start_date,end_date" (List.map bond [ 1..400 ])
