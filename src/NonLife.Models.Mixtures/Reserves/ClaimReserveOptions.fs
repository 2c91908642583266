namespace NonLife.Models.Mixtures

open System
open NonLife
open NonLife.Statistics

/// What a reserve is told besides the claims. ClaimReserveOptions.create makes one, and the other functions of that module change it.
[<NoComparison>]
type ClaimReserveOptions =
    internal
        {
            Valuation: DateOnly
            /// The log of 1 + inflation, unless it is estimated.
            Trend: float option
            CalendarRisk: float
            Discount: DiscountCurve
            OriginMonths: int option
            Refits: int
            Seed: int
        }

/// Makes the options of a reserve claim by claim.
[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module ClaimReserveOptions =
    /// For what is known up to and on the valuation date. Inflation is estimated, the calendar risk is 0.07, and there is no discount.
    let create (valuation: DateOnly) : ClaimReserveOptions =
        { Valuation = valuation
          Trend = None
          CalendarRisk = 0.07
          Discount = DiscountCurve.Flat 0.0
          OriginMonths = None
          Refits = 200
          Seed = 1 }

    /// With payments that grow at this yearly rate, in the past and to come, such as 0.04 for 4%. It lies between -0.5 and 1.
    let withInflation (rate: float) (options: ClaimReserveOptions) : ClaimReserveOptions =
        if not (DiscountCurve.IsRate rate) then
            Input.failSetting
                "Inflation"
                $"Inflation must lie between -0.5 and 1, such as 0.04 for 4%%, but is {Input.show rate}."

        { options with Trend = Some(log (1.0 + rate)) }

    /// With this standard deviation of a year's unforeseen change in the level of all later payments, from 0 to under 1.
    /// It is a judgement, which one book's history cannot supply.
    let withCalendarRisk (risk: float) (options: ClaimReserveOptions) : ClaimReserveOptions =
        if not (risk >= 0.0 && risk < 1.0) then
            Input.failSetting
                "CalendarRisk"
                $"The calendar risk must be from 0 to under 1, such as 0.07, but is {Input.show risk}."

        { options with CalendarRisk = risk }

    /// With the cash flows discounted.
    let withDiscount (curve: DiscountCurve) (options: ClaimReserveOptions) : ClaimReserveOptions =
        { options with Discount = curve }

    /// With origins of so many months, counted back from the valuation date. Otherwise their length suits the book's.
    let withOrigins (months: int) (options: ClaimReserveOptions) : ClaimReserveOptions =
        { options with OriginMonths = Some months }

    /// With so many refits for the error of the parameters, from 20 to 100,000, in place of 200, and with their seed in place of 1.
    let withRefits (refits: int) (seed: int) (options: ClaimReserveOptions) : ClaimReserveOptions =
        if refits < 20 || refits > 100_000 then
            Input.failSetting "Bootstrap" $"The range takes from 20 to 100,000 refits, but is given {refits}."

        { options with Refits = refits; Seed = seed }
