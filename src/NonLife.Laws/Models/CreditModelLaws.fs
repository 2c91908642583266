/// The laws of a calibrated or loaded model of credit factors, of one of invoices, of a transition matrix and of a scorecard.
module internal NonLife.Laws.CreditModelLaws

open NonLife.Credit
open NonLife.Models.Credit
open NonLife.Laws.FittedLaws

/// Small books on the model's factors. With clusters, each obligor has one's probability and loadings.
let private books (model: FactorModel) : Draw<Portfolio> =
    let count = model.Factors.Count

    let risks: Draw<float * float list> =
        if model.Clusters.Count > 0 then
            Draw.elements
                [ for cluster, probability in Seq.zip model.Clusters (model.Probabilities()) ->
                      probability, List.ofSeq cluster.Loadings ]
        else
            Draw.listOfLength (count + 1) (between 0.01 1.0)
            |> Draw.map2
                (fun intensity parts -> intensity, [ for part in List.tail parts -> part / List.sum parts ])
                (logBetween 1e-3 0.2)

    Draw.map2 (fun loss (intensity, weights) -> CreditBuilders.obligor (float loss) intensity weights) (Draw.choose (1, 10)) risks
    |> Draw.listOfLength 8
    |> Draw.map (Portfolio.create model.CoreFactors >> model.WithLaws)

let ofFactors (model: FactorModel) : Law list =
    let portfolios =
        books model |> Draw.filter (fun book -> Moments.expectedLoss book > 0.0)

    let ownLaws =
        [ for factor in model.Factors do
              match factor.Law with
              | null -> ()
              | own -> factor.Name, own ]

    [ LossLaws.hasItsMoments portfolios
      LossLaws.contributionsAddUp "contributions add up, by obligor and by group" portfolios

      for name, own in ownLaws do
          yield! about $"the factor '{name}'" (FactorLaws.ofLaw own)

      // A factor's law is code, which neither the recursion nor a file can hold.
      if ownLaws.IsEmpty then
          LossLaws.matchesRecursion "the transform equals the recursion, and the grid holds the tail" portfolios
          reopens model _.ToJson() FactorModel.FromJson ]

let ofInvoices (model: InvoiceModel) : Law list =
    [ for segment in model.Segments do
          let subject = $"the segment '{segment.Name}'"

          if not (obj.ReferenceEquals(segment.Pattern, null)) then
              fact $"{subject}: the exact chance lies within its bounds, and is the covered share" (fun () ->
                  LatentLaws.isCoveredShare (segment.Pattern.ToCore()))

          fact $"{subject}: an unnoticed default is a sure claim, and a claim follows its default" (fun () ->
              absolute
                  1e-12
                  "the chance of no claim"
                  (model.Detection * (1.0 - segment.Probability 1.0))
                  (1.0 - segment.Probability model.Detection)

              Require.isAscending [ 0.0; segment.LagDays(); System.Double.MaxValue ] "the mean lag")

      reopens model _.ToJson() InvoiceModel.FromJson ]

let ofMatrix (matrix: TransitionMatrix) : Law list =
    let periods = Draw.choose (1, 15)

    [ lawAt 0.2 "over any horizon each row is a distribution, and default is only ever likelier" periods (fun horizon ->
          let sooner, later = matrix.Power horizon, matrix.Power(horizon + 1)

          for state, row in Seq.zip later.States later.Rows do
              absolute 1e-9 $"the sum of the row '{state}'" 1.0 (Seq.sum row)
              Require.isGreaterThanOrEqual (Seq.min row) 0.0 $"the least of the row '{state}'"

          for state, before, after in Seq.zip3 later.States sooner.DefaultProbabilities later.DefaultProbabilities do
              Require.isGreaterThanOrEqual after (before - 1e-12) $"the probability of default from '{state}'")

      reopens matrix _.ToJson() TransitionMatrix.FromJson ]

let ofScorecard (scorecard: Scorecard) : Law list =
    [ fact "each grade's probability of default lies within its edges" (fun () ->
          for grade in scorecard.Grades do
              if grade.Probability.HasValue then
                  Require.isAscending [ grade.From; grade.Probability.Value; grade.To ] $"the grade from {grade.From}")

      reopens scorecard _.ToJson() Scorecard.FromJson ]
