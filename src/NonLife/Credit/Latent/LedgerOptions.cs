namespace NonLife.Credit;

/// <summary>An invoice. It covers the days after its issue, up to its due date.</summary>
/// <param name="Buyer">The buyer.</param>
/// <param name="Issued">The day of issue.</param>
/// <param name="Due">The due date. One on the day of issue was paid up front, and is not insured.</param>
public sealed record Invoice(string Buyer, DateOnly Issued, DateOnly Due)
{
    /// <summary>The kind of seller or trade. Give it on every invoice or on none.</summary>
    public string? Segment { get; init; }

    /// <summary>The day on which the buyer left, on any of its invoices.</summary>
    public DateOnly? Ended { get; init; }

    /// <summary>The amount owed. Give it on every invoice or on none.</summary>
    public double? Amount { get; init; }

    /// <summary>The day of payment. If any invoice has one, those without are open to the end.</summary>
    public DateOnly? Paid { get; init; }
}

/// <summary>Where a table holds a ledger.</summary>
public sealed record LedgerColumns
{
    /// <summary>The buyer.</summary>
    public string Buyer { get; init; } = "buyer";

    /// <summary>The day of issue.</summary>
    public string IssueDate { get; init; } = "issue_date";

    /// <summary>The due date.</summary>
    public string DueDate { get; init; } = "due_date";

    /// <summary>The day on which a buyer left, and blank for the others. Null takes "end_date", if there is one.</summary>
    public string? EndDate { get; init; }

    /// <summary>The invoice's amount, for the exposure at default. Naming it implies <see cref="LedgerMethod.Counted"/>.</summary>
    public string? Amount { get; init; }

    /// <summary>The day of payment, and blank while unpaid. An invoice is then open until it is paid. Naming it implies that method too.</summary>
    public string? PaidDate { get; init; }

    /// <summary>The column whose levels each get a fit. Null fits all invoices as one.</summary>
    public string? Segment { get; init; }
}

/// <summary>How the chance of a claim is estimated. Where a fitted process fails against the count, the count takes its place.</summary>
public enum LedgerMethod
{
    /// <summary>The likelihood of whole days, with each buyer's open last gap.</summary>
    Days = CreditCore.LedgerMethod.Days,

    /// <summary>Giacomelli's pure likelihood. Like his other two it leaves the open gaps out, and overstates on a short history.</summary>
    Mlml = CreditCore.LedgerMethod.Mlml,

    /// <summary>His mix of likelihood and moments.</summary>
    Mlmm = CreditCore.LedgerMethod.Mlmm,

    /// <summary>His moments.</summary>
    Mmmm = CreditCore.LedgerMethod.Mmmm,

    /// <summary>No process: the share of the buyers' days with an open invoice.</summary>
    Counted,
}

/// <summary>How a ledger is calibrated.</summary>
public sealed record LedgerOptions : JobOptions
{
    /// <summary>The last day that the ledger covers. A buyer without an end date counts as active until then.</summary>
    public required DateOnly Until { get; init; }

    /// <summary>The estimator.</summary>
    public LedgerMethod Method { get; init; }

    /// <summary>The chance that a seller notices a default and stops selling. Otherwise a claim is sure.</summary>
    public double Detection { get; init; } = 1;

    /// <summary>The refits to resampled buyers, for the intervals of a fitted process. At 0 there are none. A count needs none.</summary>
    public int Bootstrap { get; init; }

    /// <summary>The level of the intervals.</summary>
    public double Level { get; init; } = 0.95;

    /// <summary>The columns of a table.</summary>
    public LedgerColumns Columns { get; init; } = new();

    /// <summary>Whether no process is fitted.</summary>
    internal bool IsCountedAlone => Method == LedgerMethod.Counted || Columns.Amount is not null || Columns.PaidDate is not null;

    internal static InputException NeedsCount() =>
        new("Amounts and dates of payment go with the counted method alone. Leave out the method, or those columns.")
        {
            Setting = nameof(Method),
        };

    internal void Validate()
    {
        Input.checkLevel(Level);
        Input.probability("chance of detection", Detection);
        if (Bootstrap is not (0 or (>= 20 and <= 100_000)))
        {
            throw new InputException("A bootstrap takes from 20 to 100,000 refits.") { Setting = nameof(Bootstrap) };
        }

        if (IsCountedAlone && Method is not (LedgerMethod.Days or LedgerMethod.Counted))
        {
            throw NeedsCount();
        }
    }
}
