/// The library's laws, and one of your own, as Expecto properties.
module NonLife.Examples.OwnLaws

open Expecto
open FsCheck.FSharp
open NonLife.Laws
open NonLife.Models.Credit
open NonLife.Statistics

let tests: Test list =
    let seeded =
        { FsCheckConfig.defaultConfig with maxTest = 10; replay = Some(1UL, 1UL, None) }

    let twoYearsCostTwice (drawn: Drawn<Portfolio>) =
        let one, two = drawn.Value, Portfolio.overPeriod 2.0 drawn.Value
        abs (Moments.expectedLoss two / Moments.expectedLoss one - 2.0) < 1e-12

    [ for law in Invariants.Of Families.Weibull do
          testPropertyWithConfig seeded law.Name law.Property

      testPropertyWithConfig seeded "two years cost twice one" (Prop.forAll Generators.Portfolios twoYearsCostTwice) ]
