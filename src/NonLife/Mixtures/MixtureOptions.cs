using NonLife.Data;
using NonLife.Statistics;

namespace NonLife.Mixtures;

/// <summary>What chooses among counts of components.</summary>
public enum Criterion
{
    /// <summary>Schwarz's criterion, which favours fewer components.</summary>
    Bic,

    /// <summary>Akaike's criterion.</summary>
    Aic,
}

/// <summary>The penalty on a mixture's parameters.</summary>
public enum MixturePrior
{
    /// <summary>The paper's weak prior, made independent of the unit of the data.</summary>
    Default,

    /// <summary>Remark 4 of Fung, Badescu and Lin to the letter. It suits days, and is far too heavy on amounts of money.</summary>
    Paper,

    /// <summary>None: maximum likelihood.</summary>
    None,
}

/// <summary>The counts of components to try, both ends included. A number converts to that count alone.</summary>
/// <param name="First">The fewest.</param>
/// <param name="Last">The most.</param>
public readonly record struct ComponentRange(int First, int Last)
{
    /// <summary>That count alone.</summary>
    public static implicit operator ComponentRange(int count) => new(count, count);
}

/// <summary>A Box-Cox transformation, ((1 + y)^power - 1) / power, that lets light-tailed experts fit a heavy tail.</summary>
/// <param name="Power">From 0 to 2, where 0 is log(1 + y). Null takes the likeliest of 0, 0.1, ..., 1.</param>
public sealed record BoxCoxTransform(double? Power)
{
    /// <summary>The power is chosen by likelihood.</summary>
    public static BoxCoxTransform Auto { get; } = new((double?)null);

    internal static MixtureCore.Transform ToCore(BoxCoxTransform? transform) =>
        transform switch
        {
            null => MixtureCore.Transform.Identity,
            { Power: { } power } => MixtureCore.Transform.NewBoxCox(power),
            _ => MixtureCore.Transform.BestBoxCox,
        };
}

/// <summary>What every fit of a mixture of experts takes: its gate, and the search over components.</summary>
public abstract record MixtureSearch : JobOptions
{
    /// <summary>The covariates of the gate, as the right-hand side of an R formula. Empty means none.</summary>
    public string Formula { get; init; } = "";

    /// <summary>The counts to try. Null adds components, up to 8, until the criterion stops improving.</summary>
    public ComponentRange? Components { get; init; }

    /// <summary>What chooses among the counts.</summary>
    public Criterion Criterion { get; init; }

    /// <summary>The penalty.</summary>
    public MixturePrior Prior { get; init; }

    /// <summary>The starts for each count of components, one included: from 1 to 100,000.</summary>
    public int Starts { get; init; } = 20;

    /// <summary>The most quasi-Newton steps from one start.</summary>
    public int MaxIterations { get; init; } = 1000;

    /// <summary>The column that says how many identical rows each row stands for, if any. A row of weight 0 adds nothing.</summary>
    public string? Weight { get; init; }

    /// <summary>Whether rows with a missing value are left out and counted. Otherwise they are an error. A blank bound is not missing.</summary>
    public bool DropIncomplete { get; init; }

    internal MixtureCore.Components CoreComponents =>
        Components is { } range ? MixtureCore.Components.NewBetween(range.First, range.Last) : MixtureCore.Components.Automatic;

    internal MixtureCore.Criterion CoreCriterion =>
        Criterion == Criterion.Aic ? MixtureCore.Criterion.Aic : MixtureCore.Criterion.Bic;

    internal MixtureCore.PriorChoice CorePrior =>
        Prior switch
        {
            MixturePrior.Paper => MixtureCore.PriorChoice.Paper,
            MixturePrior.None => MixtureCore.PriorChoice.Flat,
            _ => MixtureCore.PriorChoice.UnitFree,
        };

    /// <summary>The rows to work on, given the other columns that the job reads.</summary>
    internal Table Usable(Table table, IEnumerable<NeededColumn> columns, List<ModelWarning> warnings)
    {
        NeededColumn[] needed = [.. columns, .. NeededColumn.All([Weight, .. Design.ColumnsOf(Formula)])];
        Array.ForEach(needed, column => table.Find(column.Name));
        table = table.RowCount > 0 ? table.On(Threads) : throw table.Source.Error("there are no rows.");
        return RowFilter.Weighted(DropIncomplete ? RowFilter.Complete(table, needed, warnings) : table, Weight);
    }
}

/// <summary>How a mixture of experts for one positive response is fitted.</summary>
public record MixtureOptions : MixtureSearch
{
    /// <summary>One family for all components, or one for each. Null takes gamma for delays, and lognormal for all else.</summary>
    public IReadOnlyList<IFamily>? Experts
    {
        get;
        init => field = ValueList.Of(value);
    }

    /// <summary>The scale that the experts work on. Null is the scale of the data.</summary>
    public BoxCoxTransform? BoxCox { get; init; }

    internal MixtureCore.FitOptions ToCore(MixtureSubject subject) =>
        new(
            [
                .. (Experts ?? [subject == MixtureSubject.ReportingDelay ? Families.Gamma : Families.Lognormal]).Select(family =>
                    family ?? throw new ArgumentException("A family of experts is null.")
                ),
            ],
            CoreComponents,
            CoreCriterion,
            CorePrior,
            BoxCoxTransform.ToCore(BoxCox),
            Starts,
            MaxIterations,
            Seed
        );
}
