/// The laws of random losses given default, and of merged loans.
module internal NonLife.Laws.RandomLgdLaws

open NonLife.Models.Credit
open NonLife.Numerics
open NonLife.Statistics
open NonLife.Laws.CreditBuilders
open NonLife.Laws.CreditDraws

/// The portfolio with each standard deviation of a loss given default multiplied.
let private narrowed (factor: float) (portfolio: Portfolio) : Portfolio =
    match portfolio.Book with
    | book when book.LgdMeans.Length = 0 -> portfolio
    | book -> Portfolio.withRandomLgd (frozen book.LgdMeans) (frozen (Array.map ((*) factor) book.LgdDeviations)) portfolio

let private exposures (portfolio: Portfolio) : float[] =
    Array.init portfolio.Losses.Length (Book.exposure portfolio.Book)

/// Loans that are no pools, each with its debtor.
let private loans: Draw<Portfolio * int[]> =
    draw {
        let! portfolio = withRandomLgd clusters
        let! debtors = Draw.choose (1, portfolio.Losses.Length)
        return portfolio, Array.init portfolio.Losses.Length (fun loan -> loan % debtors)
    }

let all: Law list =
    [ law
          "a random loss given default keeps the mean, and the grid adds at most a quarter of a unit² for each default"
          randomBook
          (fun portfolio ->
              let distribution = exactOn 1.0 portfolio

              let mean, variance =
                  Moments.expectedLoss portfolio, pown distribution.Banded.StandardDeviation 2

              absolute 1e-13 "total" 1.0 (momentOf 0 0.0 distribution)
              relative 1e-8 "mean" mean (momentOf 1 0.0 distribution)
              relative 1e-5 "variance on the grid" variance (momentOf 2 mean distribution)

              // The fixed losses are rounded as ever, so the comparison is with them rounded.
              let exact = pown (Moments.standardDeviation distribution.Banded.Portfolio) 2

              Require.isAscending
                  [ exact * (1.0 - 1e-9); variance; 1.0001 * exact + 0.25 * Moments.expectedDefaults portfolio ]
                  "variance")

      law
          "the shortfall rises with the deviation of the loss given default"
          (Draw.zip3 randomBook (between 0.05 0.95) tailLevel)
          (fun (portfolio, factor, level) ->
              let shortfall (model: Portfolio) =
                  (Lattice.risk (exactOn 1.0 model).Lattice level).ExpectedShortfall

              Require.isGreaterThanOrEqual
                  (shortfall portfolio * (1.0 + 1e-8))
                  (shortfall (narrowed factor portfolio))
                  "shortfall")

      LossLaws.contributionsAddUp "with random losses given default, contributions add up" randomBook

      LossLaws.matchesRecursion
          "with random losses given default, the transform equals the recursion, and the grid holds the tail"
          randomBook

      law
          "merging a debtor's loans keeps each factor's expected loss, and its loans share its contributions"
          loans
          (fun (portfolio, debtors) ->
              let merged = Debtors.merge (frozen debtors) (frozen (exposures portfolio)) portfolio

              let byFactor (model: Portfolio) =
                  Book.bySector model.Book (Book.expectedLosses model.Book)

              each (near 1e-12) "expected loss" (byFactor portfolio) (byFactor merged)

              let ofDebtors = Contributions.ofObligors alone [ 0.99 ] (exactOn 1.0 merged)
              let ofLoans = Debtors.shareOut (frozen debtors) portfolio ofDebtors
              each (near 1e-12) "a loan's expected loss" (Book.expectedLosses portfolio.Book) ofLoans.ExpectedLoss

              each
                  (near 1e-12)
                  "shortfall"
                  ofDebtors.Levels[0].ExpectedShortfall
                  (Contributions.byGroup (frozen debtors) ofLoans).Levels[0].ExpectedShortfall)

      law "without repeated names, merging changes nothing" randomBook (fun portfolio ->
          let merged =
              Debtors.merge (frozen [ 0 .. portfolio.Losses.Length - 1 ]) (frozen (exposures portfolio)) portfolio

          each
              (absolute 0.0)
              "probability"
              (exactOn 1.0 portfolio).Lattice.Probabilities
              (exactOn 1.0 merged).Lattice.Probabilities) ]
