// Written against release 0.1.0, and never to be edited: .ci/compatibility runs it on that release and on the present code.
#r "NonLife.Numerics.dll"
#r "NonLife.Statistics.dll"
#r "NonLife.Models.Bundles.dll"
#r "NonLife.Models.Credit.dll"
#r "NonLife.Models.Mixtures.dll"
#r "NonLife.Models.Reinsurance.dll"

open System.Collections.Immutable
open NonLife.Numerics
open NonLife.Statistics

let alone = Execution.sequential
let frozen (items: seq<'T>) = ImmutableArray.CreateRange items

let uniform seed =
    RandomStream.uniform (RandomStream.create seed)

let x: Covariate = { Name = "x"; Values = frozen (Seq.init 1200 (uniform 1)) }

module Mixtures =
    open NonLife.Models.Mixtures

    let lomax: IFamily =
        { new IFamily with
            member _.Name = "lomax"

            member _.Parameters =
                [| Parameter.Shape("shape", 0.1, 100.0); Parameter.Scale "scale" |]

            member _.Start(logMean, _) = [| 3.0; 4.0 * exp logMean |]

            member _.Create values =
                let logSurvival y =
                    -values[0] * LogSpace.log1p (y / values[1])

                Distribution.ofSurvival (fun y -> log (values[0] / (values[1] + y)) + logSurvival y) logSurvival }

    let truth =
        Mixture.create
            [ [ 1.0; -2.0 ]; [ 0.0; 0.0 ] ]
            [ Mixture.expert Families.Gamma [ 4.0; 1.0 ]; Mixture.expert lomax [ 3.0; 200.0 ] ]

    let losses =
        List.init 1200 (fun i -> Mixture.draw truth [| x.Values[i] |] (Interval.above 1.0) (RandomStream.create 2) i)

    let observe loss =
        { Value = (if loss < 300.0 then Interval.exact loss else Interval.above 300.0)
          Window = Interval.above 1.0
          Weight = 1.0 }

    let sample = Sample.create (List.map observe losses) [ x ]
    let prior = Prior.unitFree None sample

    let fit =
        Fit.run alone { Fit.defaults lomax with Families = frozen [ Families.Gamma; lomax ] } sample

    let profiles = Profiles.create (List.replicate 1200 2.0) [] [ x ]

    let counts =
        JointSample.Of([ Response.Exact("n", [ for loss in losses -> floor (sqrt loss) - 1.0 ]) ], profiles)

    let joint =
        JointFit.run
            alone
            { JointFit.defaults [ (ExpertFamily.Of CountFamilies.NegativeBinomial).ZeroInflated() ] with
                Components = Components.Between(1, 1) }
            counts

    let results =
        {| LogLikelihood = Likelihood.logLikelihood sample truth
           AfterStep = Likelihood.penalised prior sample (Ecm.step prior sample truth)
           Fit = fit.Score
           Errors = fit.ExpertErrors
           Layer = Layers.expected (Mixture.distribution fit.Mixture [| 0.5 |]) 10.0 100.0
           Joint = joint.Score
           JointErrors = joint.ExpertErrors
           Rows = Seq.sum (JointPrediction.logLikelihoods alone counts joint.Mixture) |}

module Regressions =
    let predictors = Predictors.create 1200 [ x ]

    let response =
        { x with
            Name = "n"
            Values = frozen [ for loss in Mixtures.losses -> floor (sqrt loss) ] }

    let fit = Regression.fit alone Margins.NegativeBinomial predictors response
    let cell = (Margin.distributions fit.Margin predictors 0).Cell 2.0

    let results =
        {| Coefficients = fit.Margin.Coefficients
           Errors = fit.StandardErrors
           Cell = [ cell.Below; cell.Mass; cell.Above ]
           Gamma = (Regression.fit alone Margins.Gamma predictors { x with Values = frozen Mixtures.losses }).LogLikelihood
           Binary = BinaryRegression.fit alone BinaryLink.Probit predictors (frozen [ for y in Mixtures.losses -> y > 10.0 ])
           Binomial = CountFamilies.Binomial.Create([| 0.5 |], 8.0).Cell(3.0).Above |}

module Credit =
    open NonLife.Models.Credit

    let portfolio =
        Portfolio.create
            [ { Name = "economy"; Variance = 0.5 } ]
            [ for k in 1..200 -> { Loss = 100.0 * float k; Intensity = 0.02; Weights = frozen [ 0.7 ] } ]

    let exact: LossDistribution =
        LossDistribution.automatic alone Rounding.Nearest [ 0.999 ] portfolio

    let scenarios =
        Simulation.tilted alone (RandomStream.create 1) DefaultModel.Poisson 200_000.0 5000 portfolio

    let results =
        {| Exact = Lattice.risk exact.Lattice 0.999; Simulated = Scenarios.risk scenarios 0.999 |}

module Treaties =
    open NonLife.Models.Reinsurance

    let exponential: ISeverity =
        { new ISeverity with
            member _.Exceedance amount = exp (-amount / 50.0)
            member _.Exceeded chance = -50.0 * log chance

            member _.Layer(lower, upper) =
                50.0 * (exp (-lower / 50.0) - exp (-upper / 50.0)) }

    let price (severity: ISeverity) =
        let model = GenerativeModels.FrequencySeverity(3.0, severity)
        let programme = Programme.ofLayers [ ExcessLayer.create 20.0 100.0 ]
        (Pricing.price alone Pricing.defaults programme model (PortfolioYear.Plain 2026) (Pricing.certain [ 0.0; 0.1 ])).Parts[0]

    let results =
        List.map
            price
            [ exponential
              Severities.Pareto(10.0, 1.5)
              Severities.MixedExponential([| 0.5; 0.5 |], [| 10.0; 90.0 |])
              Severities.Of(Families.Lognormal.Create [| 3.0; 1.0 |]) ]

{| Mixtures = Mixtures.results
   Regressions = Regressions.results
   Credit = Credit.results
   Treaties = Treaties.results |}
|> System.Text.Json.JsonSerializer.Serialize
|> printfn "%s"
