using NonLife.Data;
using NonLife.JsonForms;
using NonLife.Numerics;

namespace NonLife.Credit;

/// <summary>What a rating history says of a year's migration. Matrices have a row and a column for each of <see cref="Ratings"/>.</summary>
[CommandJson]
public sealed class MigrationResult : JobResult
{
    internal MigrationResult(
        CreditCore.RatingHistory history,
        MigrationOptions options,
        IEnumerable<ModelWarning> warnings,
        Execution execution
    )
    {
        var cohorts = CreditCore.Cohorts.ofHistory(history);
        var estimate =
            options.Method == MigrationMethod.Duration
                ? CreditCore.Migration.byDurations(execution, options.Level, history)
                : CreditCore.Migration.ofCohorts(options.Level, history, cohorts);
        var (ratings, years) = CreditCore.Cohorts.calibratable(history.States.Length, cohorts);
        IEnumerable<DefaultCount> Counted(CreditCore.Cohort cohort, IEnumerable<int> clusters) =>
            clusters.Select(rating => new DefaultCount(
                Cells.Format(cohort.YearEnd.Year),
                history.States[rating],
                CreditCore.Cohorts.obligors(cohort, rating),
                CreditCore.Cohorts.defaults(cohort, rating)
            ));

        (Method, Level, Until, Obligors, UncountedDefaults) = (
            options.Method,
            options.Level,
            history.Until,
            history.Obligors,
            history.UncountedDefaults
        );
        (Counts, Lower, Upper) = (estimate.Counts.ToRows(), estimate.LowerEnds.ToRows(), estimate.UpperEnds.ToRows());
        (Years, Generator) = (estimate.YearsAtRisk?.Value, estimate.Generator?.Value.ToRows());
        Cohorts = [.. cohorts.SelectMany(cohort => Counted(cohort, Enumerable.Range(0, history.States.Length - 1)))];
        Series = [.. years.SelectMany(cohort => Counted(cohort, ratings))];
        ModelWarning[] ofMatrix = [.. warnings, .. CreditCore.MigrationWarnings.ofEstimate(history, cohorts, estimate)];
        Matrix = new(estimate.Transitions, ofMatrix, isOrdered: options.Ratings.Count > 0 || history.States.Length == 2);
        Warnings = [.. ofMatrix, .. CreditCore.MigrationWarnings.ofSeries(history, cohorts, ratings, years)];
    }

    /// <summary>The estimator.</summary>
    public MigrationMethod Method { get; }

    /// <summary>The ratings, and last the default.</summary>
    public IReadOnlyList<string> Ratings => Matrix.States;

    /// <summary>The one-year matrix, for <see cref="JarrowLandoTurnbull"/> and <see cref="CreditMetrics"/>.</summary>
    public TransitionMatrix Matrix { get; }

    /// <summary>The level of the intervals.</summary>
    public double Level { get; }

    /// <summary>The lower end of each entry's interval. The intervals take obligors to move independently, and all years to be alike.</summary>
    public IReadOnlyList<IReadOnlyList<double>> Lower { get; }

    /// <summary>The upper end. A move that was never seen has one above 0.</summary>
    public IReadOnlyList<IReadOnlyList<double>> Upper { get; }

    /// <summary>By cohorts, for each rating the obligors who ended a year in each state. By durations, the moves to each.</summary>
    public IReadOnlyList<IReadOnlyList<double>> Counts { get; }

    /// <summary>By durations, the years that obligors spent in each rating.</summary>
    public IReadOnlyList<double>? Years { get; }

    /// <summary>By durations, the moves for each such year, with rows that sum to 0. The matrix is its exponential.</summary>
    public IReadOnlyList<IReadOnlyList<double>>? Generator { get; }

    /// <summary>Each cohort's defaults by rating, under the year in which it ends.</summary>
    public IReadOnlyList<DefaultCount> Cohorts { get; }

    /// <summary>The part of those that <c>CreditRiskPlus.Calibrate</c> takes, at one period for each horizon. A warning says what it leaves out.</summary>
    public IReadOnlyList<DefaultCount> Series { get; }

    /// <summary>The end of observation.</summary>
    public DateOnly Until { get; }

    /// <summary>The number of obligors.</summary>
    public int Obligors { get; }

    /// <summary>The defaults of obligors whose rating was withdrawn, or who had none yet. They are not counted.</summary>
    public int UncountedDefaults { get; }

    /// <summary>The doubts.</summary>
    public IReadOnlyList<ModelWarning> Warnings { get; }

    /// <summary>A summary in tables.</summary>
    public override string ToString() => MigrationSummary.Of(this).ToString();
}
