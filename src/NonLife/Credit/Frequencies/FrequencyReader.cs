using System.Collections.Immutable;
using NonLife.Data;
using NonLife.Summaries;

namespace NonLife.Credit;

/// <summary>Binds a table of counts, obligors or cohorts to the estimator that fits it.</summary>
internal sealed class FrequencyReader(Table table, FrequencyOptions options, List<ModelWarning> warnings)
{
    private static readonly int[] RoundSteps = [1, 2, 5, 10];

    private readonly FrequencyColumns columns = options.Columns;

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
                    !double.IsFinite(time) || time < 0 || (method == FrequencyMethod.LifeTable && !double.IsInteger(time))
                ) => (nameof(options.At), "Times must be finite and from 0 up, and for a life table whole periods."),
            { Columns.Weight: not null } when method != FrequencyMethod.KaplanMeier => (
                nameof(columns.Weight),
                "A weight is for rows of obligors. Counts carry their own."
            ),
            { Until: not null } when method != FrequencyMethod.KaplanMeier || columns.Origin is null => (
                nameof(columns.Origin),
                "A last day is for obligors with dates, and needs the column of the date from which each one's time counts."
            ),
            _ when table.RowCount == 0 => (null, "There are no rows."),
            _ => (null, null),
        };
        Input.checkLevel(options.Level);
        if (problem is not null)
        {
            throw new InputException(problem) { Setting = setting };
        }

        warnings.AddRange(options.By is { } by ? LevelCheck.Warnings(by, Categories.Read(table, by).Levels) : []);
        FrequencyGroup Estimate(string name, Table rows) =>
            Interop.OnPart(rows, Lead(name), () =>
                method == FrequencyMethod.LifeTable ? Cohorts(name, rows) : Counts(name, rows)
            );

        var groups =
            method == FrequencyMethod.KaplanMeier
                ? Spells()
                : Screening.ByGroup(
                    method == FrequencyMethod.Binomial ? Populated() : table,
                    options.By,
                    (group, _) => Estimate(group.Name, group.Rows),
                    whole => Estimate("all", whole)
                );
        return new(method, options, groups, warnings);
    }

    /// <summary>About ten round times up to the last.</summary>
    private static IEnumerable<double> RoundTimes(double last, bool areWhole)
    {
        var power = Math.Pow(10, Math.Floor(Math.Log10(Math.Max(last / 12, areWhole ? 1 : 1e-9))));
        var step = power * RoundSteps.First(multiple => last / (power * multiple) <= 12);
        return Enumerable.Range(1, (int)Math.Max(1, last / step + 1e-9)).Select(k => last > 0 ? Math.Round(k * step, 9) : 0);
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

    private Table Populated()
    {
        var (obligors, defaults) = (table.Numbers(columns.Obligors), table.Numbers(columns.Defaults));
        return RowFilter.WithoutEmpty(table, row => obligors[row] == 0 && defaults[row] == 0, "there are no obligors");
    }

    private FrequencyGroup Counts(string name, Table rows)
    {
        var (obligors, defaults) = (rows.Numbers(columns.Obligors), rows.Numbers(columns.Defaults));
        rows.RefuseWhere(
            row => defaults[row] < 0 || defaults[row] > obligors[row] || !double.IsInteger(defaults[row]),
            columns.Defaults,
            row => new("is not a count from 0 up to the row's obligors", $", who number {Show.Plain(obligors[row])}.")
        );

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

    private FrequencyGroup[] Spells()
    {
        var (rows, spellOf) = new SpellReader(options, warnings).Read(table);
        var levels = options.By is null ? new(["all"], new int[rows.RowCount]) : Categories.Read(rows, options.By);
        FrequencyGroup Estimate(string name, int[] members)
        {
            var spells = rows.Source.Execution.MapRows(members.Length, k => spellOf(members[k])).Freeze();
            var curve = CreditCore.Survival.kaplanMeier(options.Level, spells);
            warnings.AddRange(Interop.Within(Lead(name), CreditCore.Survival.warnings(spells, curve)));
            return Curve(
                name,
                spells.Sum(spell => spell.Weight),
                curve,
                spells.Max(spell => spell.Exit),
                areWhole: columns.Origin is not null
            );
        }

        return [.. levels.Levels.Zip(levels.RowsByLevel(), Estimate)];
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
