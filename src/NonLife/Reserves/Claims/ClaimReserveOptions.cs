using NonLife.Mixtures;
using NonLife.Statistics;

namespace NonLife.Reserves;

/// <summary>Where a table holds the closings and amounts, and how they are projected. The options of the IBNR settle the unreported claims.</summary>
/// <remarks>
/// Here the formula also explains closings and payments, a segment always enters it, the horizons and back-tests are of payments, and the
/// bootstrap is the refits of the life table, 200 unless set. Later rows are always left out. The sizes come from the claims, so there is no severity model.
/// </remarks>
public sealed record ClaimReserveOptions : IbnrOptions
{
    /// <summary>The column of closing dates, which is blank while a claim is open.</summary>
    public string Closed { get; init; } = "Closed";

    /// <summary>The column of what each claim has paid so far.</summary>
    public string Amount { get; init; } = "Amount";

    /// <summary>The column of valuation dates, if a claim has a row for each. It needs <see cref="IbnrOptions.ClaimId"/>.</summary>
    public string? AsOf { get; init; }

    /// <summary>The column of payments plus case reserves. The case reserves are projected only where they have a history.</summary>
    public string? Incurred { get; init; }

    /// <summary>The yearly growth of payments, past and to come, such as 0.04. Null estimates it, with a pull towards 0.</summary>
    public double? Inflation { get; init; }

    /// <summary>The standard deviation of a year's unforeseen change in the level of all later payments. It is a judgement.</summary>
    public double CalendarRisk { get; init; } = 0.07;

    /// <summary>The rates at which the cash flows are discounted. Null is none.</summary>
    public DiscountCurve? Discount { get; init; }
}
