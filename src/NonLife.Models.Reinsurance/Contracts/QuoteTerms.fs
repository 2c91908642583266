namespace NonLife.Models.Reinsurance

open NonLife
open NonLife.Statistics

/// What a part's risk load is taken on.
type LoadBasis =
    /// Its own recovery.
    | StandAlone = 0
    /// Its Euler share of the load on the whole programme.
    | Programme = 1

/// What the reinsurer adds to an expected loss.
[<NoComparison>]
type QuoteTerms =
    internal
        { Discount: DiscountCurve
          Brokerage: float
          ReinstatementBrokerage: float
          ExpenseRatio: float
          FixedExpense: float
          Loading: Loading
          Basis: LoadBasis }

/// Makes the terms of a quote.
[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module QuoteTerms =
    /// No discount, no costs and no load.
    let none: QuoteTerms =
        { Discount = DiscountCurve.Flat 0.0
          Brokerage = 0.0
          ReinstatementBrokerage = 0.0
          ExpenseRatio = 0.0
          FixedExpense = 0.0
          Loading = Loading.None
          Basis = LoadBasis.StandAlone }

    /// With the payments discounted to the start of the cover.
    let withDiscount (curve: DiscountCurve) (terms: QuoteTerms) : QuoteTerms = { terms with Discount = curve }

    /// With these shares of the initial premium and of reinstatement premiums going to the broker.
    let withBrokerage (initial: float) (reinstatement: float) (terms: QuoteTerms) : QuoteTerms =
        Input.within "brokerage, such as 0.1 for 10%," 0.0 0.99 initial
        Input.within "reinstatement brokerage, such as 0.05 for 5%," 0.0 0.99 reinstatement
        { terms with Brokerage = initial; ReinstatementBrokerage = reinstatement }

    /// With expenses of this share of all premium, and of this amount for 100% of each part.
    let withExpenses (ratio: float) (amount: float) (terms: QuoteTerms) : QuoteTerms =
        Input.within "expense ratio, such as 0.02 for 2%," 0.0 0.99 ratio
        Input.nonNegative "fixed expense" amount
        { terms with ExpenseRatio = ratio; FixedExpense = amount }

    /// With a risk load.
    let withLoading (loading: Loading) (basis: LoadBasis) (terms: QuoteTerms) : QuoteTerms =
        { terms with Loading = loading; Basis = basis }
