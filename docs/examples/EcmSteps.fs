/// Takes the paper's ECM steps by hand, and then lets the fit finish.
module NonLife.Examples.EcmSteps

open NonLife.Models.Mixtures
open NonLife.Numerics
open NonLife.Statistics

let run () : float list * float =
    let gammas (shapesAndScales: float list list) =
        Mixture.create [ [ 0.0 ]; [ 0.0 ] ] (List.map (Mixture.expert Families.Gamma) shapesAndScales)

    // Losses above a deductible of 1, and censored at a limit of 100.
    let truth, window = gammas [ [ 4.0; 1.0 ]; [ 3.0; 20.0 ] ], Interval.above 1.0

    let observe (index: int) : Observation =
        let loss = Mixture.draw truth [||] window (RandomStream.create 1) index

        { Value = (if loss < 100.0 then Interval.exact loss else Interval.above 100.0)
          Window = window
          Weight = 1.0 }

    let sample = Sample.create (List.init 2000 observe) []
    let prior = Prior.unitFree None sample
    let start = gammas [ [ 1.0; 5.0 ]; [ 1.0; 50.0 ] ]

    let steps =
        List.scan (fun mixture _ -> Ecm.step prior sample mixture) start [ 1..15 ]

    let fit = Fit.run Execution.allCores (Fit.defaults Families.Gamma) sample
    List.map (Likelihood.penalised prior sample) steps, fit.PenalisedLogLikelihood
