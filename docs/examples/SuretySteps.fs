/// A performance bond's price and capital, and two of the classic credit models.
module NonLife.Examples.SuretySteps

open NonLife.Models.Credit

let bond () : float * float =
    let pricing = { LossGivenDefault = 0.1; CostOfCapital = 0.06; ExpenseRatio = 0.3 }
    let exposure = Bonds.performanceExposure 1.3e6 0.8
    let premium = Bonds.price pricing 0.15 exposure

    let volumes =
        { NextPremium = premium; LastPremium = 0.0; LaterPremium = 0.0; LargestTwo = exposure }

    premium, (StandardFormula.requirement SolvencyParameters.Amended2019 volumes).Total

let classics () : float * float =
    let firm =
        Merton.ofEquity { Debt = 10.0; Years = 1.0; Rate = 0.05; Drift = 0.05 } 3.0 0.8

    let stressed = Vasicek.quantile 0.02 0.1 0.999
    firm.Assets, stressed
