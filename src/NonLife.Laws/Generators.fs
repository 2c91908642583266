namespace NonLife.Laws

open System.Collections.Generic
open System.Collections.Immutable
open FsCheck
open NonLife.Models
open NonLife.Numerics
open NonLife.Statistics

/// Valid parameters and data of every model, for properties of your own. Each shrinks to fewer rows and rounder numbers.
[<AbstractClass; Sealed>]
type Generators =
    static member private Of(draw: Draw<'T>) : Arbitrary<Drawn<'T>> = Drawn.arbitrary draw

    /// The parameters of a member of the family, from all over their ranges: the ends and the corners too.
    static member Parameters(family: IFamily) : Arbitrary<Drawn<IReadOnlyList<float>>> =
        Generators.Of(Members.anyValues family |> Draw.map (fun values -> Immutable.freeze values :> IReadOnlyList<float>))

    /// The parameters of a member of the family that is near one of its starts.
    static member TypicalParameters(family: IFamily) : Arbitrary<Drawn<IReadOnlyList<float>>> =
        Generators.Of(
            Members.nearStart family -5.0 15.0 |> Draw.map (fun values -> Immutable.freeze values :> IReadOnlyList<float>)
        )

    /// A mixture of these families' experts, a prior, and rows with every kind of censoring and truncation.
    static member Mixtures(families: seq<IFamily>) : Arbitrary<Drawn<Mixtures.Mixture * Mixtures.Prior * Mixtures.Sample>> =
        Generators.Of(MixtureDraws.caseOf families |> Draw.map (fun case -> case.Mixture, case.Prior, case.Sample))

    /// A mixture of one or two responses, each of one of these families, and rows for it.
    static member JointMixtures(families: seq<ExpertFamily>) : Arbitrary<Drawn<Mixtures.JointMixture * Mixtures.JointSample>> =
        Generators.Of(JointLaws.caseOf families |> Draw.map (fun case -> case.Mixture, case.Sample))

    /// A member of one of the families, in any of its rotations, with a Kendall's tau up to about 0.9.
    static member PairCopulas(families: seq<Bundles.IPairCopulaFamily>) : Arbitrary<Drawn<Bundles.PairCopula>> =
        Generators.Of(
            Draw.elements (Bundles.PairSelection.choices families)
            |> Draw.bind (fun choice -> BundleDraws.copulaIn choice 0.9)
        )

    /// A chance from 1e-12 to 1 - 1e-12, with its complement.
    static member Probabilities: Arbitrary<Drawn<Bundles.Probability>> =
        Generators.Of BundleDraws.chance

    /// A bundle of up to three counts and amounts, and a small panel drawn from it.
    static member Bundles: Arbitrary<Drawn<Bundles.Bundle * Bundles.Panel>> =
        Generators.Of BundleDraws.mixed

    /// A credit portfolio, with pools, idle rows and factors without variance.
    static member Portfolios: Arbitrary<Drawn<Credit.Portfolio>> = Generators.Of CreditDraws.book

    /// The default frequencies of up to 4 clusters over up to 30 periods.
    static member DefaultSeries: Arbitrary<Drawn<Credit.DefaultSeries>> =
        Generators.Of(CreditDraws.series 30)

    /// An invoice process with up to 4 credit terms.
    static member InvoiceProcesses: Arbitrary<Drawn<Credit.InvoiceProcess>> =
        Generators.Of CreditDraws.processes

    /// A ledger's invoices, with same-day ones and up-front sales.
    static member Invoices: Arbitrary<Drawn<ImmutableArray<Credit.Invoice>>> =
        Generators.Of(Draw.map frozen CreditDraws.ledgers)

    /// A surety's bonds.
    static member Bonds: Arbitrary<Drawn<ImmutableArray<Credit.WrittenBond>>> =
        Generators.Of(Draw.map frozen CreditDraws.bonds)

    /// A matrix of rating transitions.
    static member Transitions: Arbitrary<Drawn<Credit.Transitions>> =
        Generators.Of CreditDraws.matrices

    /// A claim with its development. Some are nil.
    static member Claims: Arbitrary<Drawn<Reinsurance.Claim>> =
        Generators.Of(TreatyDraws.claims |> Draw.map (fun (lag, rows) -> TreatyBuilders.claimOf lag rows))

    /// A severity of any built-in kind, mostly of losses under 10.
    static member Severities: Arbitrary<Drawn<Reinsurance.ISeverity>> =
        Generators.Of TreatyDraws.severities

    /// The parameters of the long-tail generator.
    static member LongTailParameters: Arbitrary<Drawn<Reinsurance.LongTailParameters>> =
        Generators.Of TreatyDraws.longTail

    /// An excess-of-loss layer, with a retention up to 3 and a limit up to 5.
    static member Layers: Arbitrary<Drawn<Reinsurance.ExcessLayer>> =
        Generators.Of TreatyDraws.layers
