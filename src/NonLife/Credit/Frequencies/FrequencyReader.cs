using System.Collections.Immutable;
using NonLife.Data;
using NonLife.Statistics;
using NonLife.Summaries;

namespace NonLife.Credit;

/// <summary>Binds a table of counts, obligors or cohorts to the estimator that fits it.</summary>
internal sealed class FrequencyReader(Table table, FrequencyOptions options)
{
    private static readonly int[] RoundSteps = [1, 2, 5, 10];

    private readonly FrequencyColumns columns = options.Columns;
    private readonly List<ModelWarning> warnings = [];

    public FrequencyResult Read()
    {
        var method = options.Method ?? Implied();
        table.Find(method == FrequencyMethod.KaplanMeier ? columns.Exit : columns.Obligors);
        if (method == FrequencyMethod.KaplanMeier && columns.Entry is null)
        {
            warnings.AddRange(ColumnCheck.Unread(table, "entry", "entr", "enter"));
        }

        var (setting, problem) = options switch
        {
            { Prior: not null } when method != FrequencyMethod.Binomial => (
                nameof(options.Prior),
                "A prior is for counts alone."
            ),
            { At.Count: > 0 } when method == FrequencyMethod.Binomial => (
                nameof(options.At),
                "Counts give no curve to read at a time."
            ),
            _ when options.At.Any(time =>
                    !double.IsFinite(time) || (method == FrequencyMethod.LifeTable && !double.IsInteger(time))
                ) => (nameof(options.At), "Times must be finite, and for a life table whole periods."),
            _ when table.RowCount == 0 => (null, "There are no rows."),
            _ => (null, null),
        };
        Input.checkLevel(options.Level);
        var groups = problem is null ? table.Groups(options.By) : throw new InputException(problem) { Setting = setting };
        warnings.AddRange(LevelCheck.Warnings(options.By ?? "", groups.Select(group => group.Name)));
        FrequencyGroup Estimate((string Name, Table Rows) group) =>
            Interop.OnPart(group.Rows, Lead(group.Name), () => method switch
                {
                    FrequencyMethod.KaplanMeier => Spells(group.Name, group.Rows),
                    FrequencyMethod.LifeTable => Cohorts(group.Name, group.Rows),
                    _ => Counts(group.Name, group.Rows),
                });

        return new(method, options, [.. groups.Select(Estimate)], warnings);
    }

    /// <summary>About ten round times up to the last.</summary>
    private static IEnumerable<double> RoundTimes(double last, bool areWhole)
    {
        var power = Math.Pow(10, Math.Floor(Math.Log10(Math.Max(last / 12, areWhole ? 1 : 1e-9))));
        var step = power * RoundSteps.First(multiple => last / (power * multiple) <= 12);
        return Enumerable.Range(1, (int)Math.Max(1, last / step + 1e-9)).Select(k => Math.Round(k * step, 9));
    }

    /// <summary>A column that was named counts as present, so that a misspelt one is refused.</summary>
    private FrequencyMethod Implied()
    {
        FrequencyColumns usual = new();
        return table.Has(columns.Exit)
            || (columns.Entry, columns.Exit, columns.Default, columns.Origin) != (null, usual.Exit, usual.Default, null)
                ? FrequencyMethod.KaplanMeier
            : table.Has(columns.Withdrawn)
            || table.Has(columns.Age)
            || ColumnCheck.Resembling(table, "withdr", "censor") is not null
            || (columns.Withdrawn, columns.Age) != (usual.Withdrawn, usual.Age)
                ? FrequencyMethod.LifeTable
            : FrequencyMethod.Binomial;
    }

    private string Lead(string group) => options.By is null ? "" : $"In {Wording.Quote(group)}: ";

    private FrequencyGroup Counts(string name, Table rows)
    {
        var (obligors, defaults) = (rows.Numbers(columns.Obligors), rows.Numbers(columns.Defaults));
        for (var row = 0; row < obligors.Length; row++)
        {
            if (defaults[row] < 0 || defaults[row] > obligors[row] || !double.IsInteger(defaults[row]))
            {
                throw rows.Refuse(
                    row,
                    columns.Defaults,
                    $"is not a count from 0 up to the row's {Show.Plain(obligors[row])} obligors."
                );
            }
        }

        var estimate = options.Prior is { } prior
            ? CreditCore.DefaultFrequency.betaBinomial(
                options.Level,
                new(prior.Alpha, prior.Beta),
                defaults.Sum(),
                obligors.Sum()
            )
            : CreditCore.DefaultFrequency.binomial(options.Level, defaults.Sum(), obligors.Sum());
        if (CreditCore.DefaultFrequency.homogeneity(defaults.Freeze(), obligors.Freeze()) < 0.01)
        {
            warnings.Add(
                new(
                    WarningKind.PoorFit,
                    $"{Lead(name)}The rows' rates differ by more than chance, so the interval is too narrow for another period or cluster."
                )
            );
        }

        return new(
            name,
            obligors.Sum(),
            defaults.Sum(),
            [new(null, estimate.Probability, estimate.StandardError, estimate.Lower, estimate.Upper)],
            null,
            []
        );
    }

    private double[] Times(Table rows, string column)
    {
        if (columns.Origin is null && DateTexts.Read(rows.Cell(rows.Find(column), 0)).Valid != 0)
        {
            throw rows.Refuse(
                0,
                column,
                "is a date. Name the column of the date from which each obligor's time counts.",
                "Origin"
            );
        }

        double[] times = columns.Origin is { } origin
            ? [.. rows.Dates(column).Zip(rows.Dates(origin), (date, start) => (double)date.DayNumber - start.DayNumber)]
            : rows.Numbers(column);
        return Array.FindIndex(times, time => time < 0) is >= 0 and var row
            ? throw rows.Refuse(row, column, columns.Origin is null ? "is negative." : "is before the row's origin.")
            : times;
    }

    private FrequencyGroup Spells(string name, Table rows)
    {
        var entry = columns.Entry ?? (rows.Has("entry") ? "entry" : null);
        var exits = Times(rows, columns.Exit);
        var entries = entry is null ? new double[exits.Length] : Times(rows, entry);
        var defaulted = rows.Flags(columns.Default);
        ImmutableArray<Empirical.Spell> spells =
        [
            .. exits.Select((exit, row) => new Empirical.Spell(entries[row], exit, defaulted[row], 1)),
        ];
        var curve = Interop.OnTable(rows, _ => columns.Exit, () => CreditCore.Survival.kaplanMeier(options.Level, spells));
        var lost = spells.Count(spell => spell.IsEvent && spell.Exit == spell.Entry);
        var reason =
            "the exit is the entry, so the obligor was never at risk"
            + (
                lost > 0
                    ? $". That loses {Wording.Count(lost, "default")}: if times are rounded, add half a unit to such exits"
                    : ""
            );
        var watched = RowFilter.Keep(rows, row => exits[row] > entries[row], reason, warnings);
        warnings.AddRange(Interop.Within(Lead(name), CreditCore.Survival.warnings(spells, curve)));
        var last = spells.Where(spell => spell.Exit > spell.Entry).Max(spell => spell.Exit);
        return Curve(name, watched.RowCount, curve, last, areWhole: columns.Origin is not null);
    }

    private FrequencyGroup Cohorts(string name, Table rows)
    {
        var (obligors, defaults, withdrawn) = (
            rows.Numbers(columns.Obligors),
            rows.Numbers(columns.Defaults),
            rows.Numbers(columns.Withdrawn)
        );
        ImmutableArray<CreditCore.CohortInterval> intervals =
        [
            .. rows.Wholes(columns.Age, 0)
                .Select((age, row) => new CreditCore.CohortInterval(age, obligors[row], defaults[row], withdrawn[row])),
        ];
        var curve = Interop.OnTable(
            rows,
            field =>
                field switch
                {
                    "Obligors" => columns.Obligors,
                    "Defaults" => columns.Defaults,
                    _ => columns.Withdrawn,
                },
            () => CreditCore.Survival.cutlerEderer(options.Level, intervals)
        );
        return Curve(name, intervals.Where(own => own.Age == 0).Sum(own => own.Obligors), curve, curve.Length, areWhole: true);
    }

    private FrequencyGroup Curve(
        string name,
        double obligors,
        ImmutableArray<CreditCore.SurvivalStep> curve,
        double last,
        bool areWhole
    )
    {
        bool IsUnknown(double time) => time > last && CreditCore.Survival.at(curve, time).Survival > 0;
        double[] times = [.. options.At.Count > 0 ? options.At : RoundTimes(last, areWhole)];
        if (times.Any(IsUnknown))
        {
            warnings.Add(
                new(
                    WarningKind.Undefined,
                    $"{Lead(name)}Nobody was watched beyond {Show.Plain(last)}, so later chances are unknown."
                )
            );
        }

        return new(
            name,
            obligors,
            curve.Sum(step => step.Defaults),
            [
                .. times.Select(time =>
                    IsUnknown(time)
                        ? new(time, null, null, null, null)
                        : DefaultChance.Of(CreditCore.Survival.at(curve, time)) with
                        {
                            Time = time,
                        }
                ),
            ],
            CreditCore.Survival.median(curve),
            curve
        );
    }
}
