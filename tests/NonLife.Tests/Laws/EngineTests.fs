module NonLife.Tests.EngineTests

open Expecto
open FsCheck
open FsCheck.FSharp
open NonLife.Laws
open NonLife.Models.Bundles
open NonLife.Statistics

let private violation (own: Law) = (own.Search(100, 1)).Value

let private shrinks name (arbitrary: Arbitrary<Drawn<'T>>) =
    test $"{name} are described, and shrink to an end" {
        // An empty list has nothing to shrink, so the case is the longest of a few.
        let first =
            Gen.sampleWithSeed (Rnd 1UL) 10 3 arbitrary.Generator |> Array.maxBy (string >> String.length)

        let path =
            first |> List.unfold (arbitrary.Shrinker >> Seq.tryHead >> Option.map (fun next -> next, next))

        Expect.isNonEmpty path "steps"
        Expect.isLessThan (string (List.last path)).Length (string first).Length "the last case's text"
    }

[<Tests>]
let tests =
    testList
        "the laws' engine"
        [ test "a counter-example shrinks to few and round numbers" {
              let found =
                  violation (
                      law "all are small" (Draw.listOf (between 0.0 9.0)) (fun own ->
                          Require.all (List.truncate 1 own) ((>) 2.0) "small")
                  )

              Expect.equal (found.Law, found.Reason[..4]) ("all are small", "small") "names"
              Expect.isMatch found.CounterExample @"^\[\d\]$" "the case"
          }

          test "NaN meets no demand" {
              for check in
                  [ near 1.0 "x" 0.0; (fun x -> Require.isLessThan x 1.0 "x"); fun x -> Require.isAscending [ 0.0; x ] "x" ] do
                  Expect.equal (violation (law "it is a number" (Draw.constant nan) check)).CounterExample "NaN" "the case"
          }

          test "a broken law fails under FsCheck's own runner too" {
              Expect.throws
                  (fun () -> Check.QuickThrowOnFailure((law "never" Draw.seed (fun _ -> Require.isTrue false "it")).Property))
                  "failure"
          }

          testList "under Expecto's runner" NonLife.Examples.OwnLaws.tests

          shrinks "parameters" (Generators.Parameters Families.Burr)
          shrinks "mixtures" (Generators.Mixtures Families.BuiltIn)
          shrinks "joint mixtures" (Generators.JointMixtures ExpertFamily.BuiltIn)
          shrinks "pair copulas" (Generators.PairCopulas Copulas.Usual)
          shrinks "probabilities" Generators.Probabilities
          shrinks "bundles" Generators.Bundles
          shrinks "portfolios" Generators.Portfolios
          shrinks "default series" Generators.DefaultSeries
          shrinks "invoice processes" Generators.InvoiceProcesses
          shrinks "invoices" Generators.Invoices
          shrinks "bonds" Generators.Bonds
          shrinks "transitions" Generators.Transitions
          shrinks "claims" Generators.Claims
          shrinks "severities" Generators.Severities
          shrinks "long-tail parameters" Generators.LongTailParameters
          shrinks "layers" Generators.Layers ]
