using System.Numerics;
using NonLife.Data;
using NonLife.Summaries;

namespace NonLife.Reserves;

/// <summary>Finds where cells lie in time: the length of a development period and of an origin, the first age and the last diagonal.</summary>
/// <remarks>All are in ticks. A cell's time is its age plus its origin's distance from the first origin.</remarks>
internal sealed class CellGrid
{
    /// <summary>The development periods that an origin may hold.</summary>
    private static readonly int[] UsualRatios = [1, 2, 3, 4, 6, 12];

    private readonly TriangleCells source;
    private readonly TriangleOptions options;

    /// <summary>What turns a valuation into an age: the first origin's start. Null for ages.</summary>
    private readonly long? start;

    /// <summary>Whether the first age is 0, so that ages and dates name each period by its start.</summary>
    private readonly bool isFromZero;

    public CellGrid(TriangleCells source, TriangleOptions options)
    {
        (this.source, this.options) = (source, options);
        var cells = Array.FindAll(source.Cells, cell => !double.IsNaN(cell.Amount));
        if (cells.Length == 0)
        {
            throw Table.Source.Error("the triangle has no amount.");
        }

        long[][] byOrigin =
        [
            .. cells
                .GroupBy(cell => cell.Origin)
                .OrderBy(own => own.Key)
                .Select(own => own.Select(cell => cell.Ticks).Distinct().Order().ToArray()),
        ];
        var gap = UsualGap(byOrigin);
        var areCounted = !Development.AreValuations && AreCountedValuations(byOrigin);
        OriginTicks = FindOriginTicks(cells, gap, areCounted);
        Step = (long)BigInteger.GreatestCommonDivisor(gap, OriginTicks);
        if (AreAgesCoarser(cells, gap))
        {
            throw Table.Source.Error(
                "the valuations lie further apart than the origins, so no two origins have the same ages. Join the origins into longer ones, or if the rows are payments or claims, say that they are a listing.",
                setting: nameof(options.Listing)
            );
        }

        start =
            Development.AreValuations && Origins.Start is { } first
                ? first * (Origins.IsInDays ? 1 : DevelopmentLabels.TicksPerMonth)
            : Development.AreValuations || areCounted
                ? cells
                    .Where(cell => cell.Amount != 0)
                    .DefaultIfEmpty(cells[0])
                    .Min(cell => cell.Ticks - cell.Origin * OriginTicks) - Step
            : null;
        Refuse(cells.Where(cell => AgeOf(cell) < 0 && cell.Amount != 0), new("is before its origin begins"));
        isFromZero = cells.Any(cell => AgeOf(cell) == 0 && (cell.Amount != 0 || start is null));
        Diagonal = options.Valuation is { } date ? TimeAt(date, cells) : cells.Max(TimeOf);
        cells = Array.FindAll(cells, Holds) is [_, ..] held ? held : throw Table.Source.Error("the triangle has no amount.");

        var inner = cells.Where(cell => TimeOf(cell) < Diagonal).DefaultIfEmpty(cells[0]).ToArray();
        var residue = Commonest(inner.Select(cell => AgeOf(cell) % Step));
        Refuse(
            inner.Where(cell => AgeOf(cell) % Step != residue),
            new("is off the even spacing of the other ages", ". Only the last diagonal may be.")
        );
        if (options is { Incremental: true, Valuation: null })
        {
            Refuse(
                Stragglers(cells),
                new(
                    "lies on a later diagonal than the other cells reach",
                    ". Check its origin and age. If they are right, give --valuation, or write the other origins' zeros."
                )
                {
                    HasMeaning = true,
                }
            );
        }

        long RoundedUp(long ticks) => ticks + ((residue - ticks) % Step + Step) % Step;
        (FirstAge, LastAge) = (RoundedUp(cells.Min(AgeOf)), RoundedUp(cells.Max(AgeOf)));
        LastOrigin = source.Cells.Where(Holds).Max(cell => cell.Origin);
        Elapsed = 1 - (double)(RoundedUp(Diagonal) - Diagonal) / Step;
        PeriodsPerYear = FindPeriodsPerYear();
    }

    public long OriginTicks { get; }

    public long Step { get; }

    public long FirstAge { get; }

    public long LastAge { get; }

    /// <summary>The last origin that has begun and has a cell, if only a blank one.</summary>
    public int LastOrigin { get; }

    /// <summary>The time of the last diagonal.</summary>
    public long Diagonal { get; }

    /// <summary>The share of its period that the last diagonal covers.</summary>
    public double Elapsed { get; }

    public double PeriodsPerYear { get; }

    /// <summary>The ages that pass before an origin's own period is over. Ages from 0 name a period by its start.</summary>
    public double OriginPeriods => 1 + (double)(OriginTicks - (FirstAge == 0 ? Step : FirstAge)) / Step;

    private Table Table => source.Table;

    private OriginLabels Origins => source.Origins;

    private DevelopmentLabels Development => source.Development;

    public long AgeOf(Cell cell) => start is { } first ? cell.Ticks - first - cell.Origin * OriginTicks : cell.Ticks;

    public long TimeOf(Cell cell) => AgeOf(cell) + cell.Origin * OriginTicks;

    /// <summary>Whether the cell lies from its origin's start up to the last diagonal. A sheet may have blanks or zeros on either side.</summary>
    public bool Holds(Cell cell) => AgeOf(cell) >= (isFromZero ? 0 : 1) && TimeOf(cell) <= Diagonal;

    /// <summary>The column of an age, from 0. One that is cut short belongs to the column that it is on its way to.</summary>
    public long ColumnOf(long age) => (long)Math.Ceiling((double)(age - FirstAge) / Step);

    /// <summary>A column's age as it was written, or for dates in months or days.</summary>
    public string AgeName(int column) =>
        Cells.Format((double)(FirstAge + column * Step) / (Development.TicksPerYear > 366 ? DevelopmentLabels.TicksPerMonth : 1));

    private static long Commonest(IEnumerable<long> values) =>
        values.GroupBy(value => value).MaxBy(alike => (alike.Count(), -alike.Key))!.Key;

    /// <summary>
    /// The few cells after a well-filled diagonal. An absent increment is 0, so one mistyped age would give every origin periods
    /// without a payment, and take most of the reserve away. Cells that thin out gradually, as in a run-off, are none.
    /// </summary>
    private IEnumerable<Cell> Stragglers(Cell[] cells)
    {
        var diagonals = cells.CountBy(TimeOf).OrderBy(diagonal => diagonal.Key).ToArray();
        var later = 0;
        for (var k = diagonals.Length - 2; k > 0; k--)
        {
            later += diagonals[k + 1].Value;
            var (time, usual) = (diagonals[k].Key, Math.Min(diagonals[k].Value, diagonals[k - 1].Value));
            var expected = (double)usual * (Diagonal - time) / Step;
            if (usual >= 3 && 2 * later <= usual && 5 * later <= expected)
            {
                return cells.Where(cell => TimeOf(cell) > time);
            }
        }

        return [];
    }

    /// <summary>Each origin's last gap is left out where there are others, since the last diagonal may cut it short.</summary>
    private long UsualGap(long[][] byOrigin)
    {
        long[] Gaps(int spared) =>
            [
                .. byOrigin.SelectMany(ages =>
                    ages.SkipLast(spared).Zip(ages.SkipLast(spared).Skip(1), (before, after) => after - before)
                ),
            ];
        return Gaps(1) is [_, ..] inner ? Commonest(inner)
            : Gaps(0) is [_, ..] all ? Commonest(all)
            : throw Table.Source.Error("no origin has two ages, so the cells show no development.");
    }

    /// <summary>Such as quarters by year. Increments may have gaps by chance, so for them it must show in the labels or in the whole shape.</summary>
    private bool AreAgesCoarser(Cell[] cells, long gap)
    {
        var isShown = Development.TicksPerYear is not null && cells.All(cell => (cell.Ticks - cells[0].Ticks) % gap == 0);
        var origins = cells.Select(cell => cell.Origin).Distinct().Count();

        // If several origins share a development period, the last cells of most lie within one such period of each other.
        bool SharePeriods(int count)
        {
            var last = cells.Max(cell => cell.Origin * gap + cell.Ticks * count);
            var latest = Array.FindAll(cells, cell => cell.Origin * gap + cell.Ticks * count > last - gap * count);
            return latest.DistinctBy(cell => cell.Origin).Count() >= 0.75 * origins
                && origins >= 3 * count
                && latest.DistinctBy(cell => cell.Ticks).Count() >= 3;
        }

        return (gap > OriginTicks && (isShown || !options.Incremental))
            || (!Development.AreValuations && UsualRatios.Skip(1).Any(SharePeriods));
    }

    /// <summary>Numbers that begin later with each origin and all end alike count calendar periods, and are no ages.</summary>
    private static bool AreCountedValuations(long[][] byOrigin) =>
        byOrigin.Length > 1
        && byOrigin.Zip(byOrigin.Skip(1)).All(pair => pair.First[0] < pair.Second[0] && pair.First[^1] == pair.Second[^1]);

    /// <summary>Where the labels do not tell it, it is the length that puts the most origins on the last diagonal.</summary>
    private long FindOriginTicks(Cell[] cells, long gap, bool areCounted)
    {
        var months = Origins.IsInDays ? null : Origins.Length;
        if (Development.TicksPerYear is not null && Origins.Length is { } length)
        {
            return length * (Origins.IsInDays || Development.TicksPerYear < 366 ? 1 : DevelopmentLabels.TicksPerMonth);
        }

        var sign = areCounted || Development.AreValuations ? -1 : 1;
        (int Origin, long Ticks)[] reaches =
        [
            .. cells.GroupBy(cell => cell.Origin, (origin, own) => (origin, own.Max(cell => sign * cell.Ticks))),
        ];

        // What most origins agree on counts before the very last diagonal, which one mistyped cell may have to itself.
        int Aligned(long ticks)
        {
            var ends = Array.ConvertAll(reaches, reach => reach.Origin * ticks + reach.Ticks);
            var (commonest, last) = (Commonest(ends), ends.Max());
            var agreeing = ends.Count(end => end == commonest);
            return agreeing >= 3 && 2 * agreeing > ends.Length ? agreeing : ends.Count(end => end == last);
        }

        // A square shows nothing, and the first candidate stands: the period that was given, or ages in months.
        long[] likeliest =
            months is { } known && options.Period != Mixtures.PeriodLength.Automatic && known % (int)options.Period == 0
                ? [gap * known / (int)options.Period]
            : months == 12 && gap is 3 or 6 ? [12]
            : [];
        return likeliest.Concat(UsualRatios.Select(ratio => ratio * gap)).MaxBy(Aligned);
    }

    private double FindPeriodsPerYear()
    {
        var originsPerYear = (Origins.IsInDays ? 365.25 : 12) / Origins.Length;
        var shown = Development.TicksPerYear / Step ?? originsPerYear * OriginTicks / Step;
        double? given = options.Period == Mixtures.PeriodLength.Automatic ? null : 12.0 / (int)options.Period;
        if (Math.Abs((shown - given) ?? 0) > 1e-9)
        {
            throw Table.Source.Error(
                $"the cells show {Show.Figure(shown)} development periods in a year, and not the {Show.Plain(given!.Value)} that were given.",
                setting: nameof(options.Period)
            );
        }

        if ((shown ?? given) is { } known)
        {
            return known;
        }

        var areMonths = Step is 3 or 6 or 12;
        Table.Source.Note(
            $"the labels do not tell how long a period is, so {(areMonths ? "the ages are taken as months" : "an origin is taken as a year")}. That bears on the one-year error and the cash flows."
        );
        return areMonths ? 12.0 / Step : (double)OriginTicks / Step;
    }

    /// <summary>The time of the diagonal that ends on a date.</summary>
    private long TimeAt(DateOnly date, Cell[] cells)
    {
        if (Origins is not { Start: { } first, Length: { } length })
        {
            throw Table.Source.Error(
                "the origins are not dated, so a valuation date cannot be placed among the cells.",
                setting: nameof(options.Valuation)
            );
        }

        var passed = Origins.IsInDays
            ? date.DayNumber + (Development.AreValuations && !isFromZero ? 0 : 1) - first
            : (double)DevelopmentLabels.TicksOf(date) / DevelopmentLabels.TicksPerMonth - first;
        var time = passed * OriginTicks / length - (isFromZero ? Step : 0);
        var ticks = (long)Math.Round(time);
        return Math.Abs(time - ticks) < 1e-6 && cells.Any(cell => TimeOf(cell) == ticks)
            ? ticks
            : throw Table.Source.Error(
                $"no diagonal ends on the valuation date, {Show.Date(date)}.",
                setting: nameof(options.Valuation)
            );
    }

    private void Refuse(IEnumerable<Cell> faulty, RowFault fault)
    {
        if (faulty.ToArray() is [var first, ..] cells)
        {
            throw options.IsSheet
                ? Table.Refuse([first.Row], first.Column, "this cell", fault with { HasMeaning = true })
                : Table.Refuse([.. cells.Select(cell => cell.Row)], options.Development!, fault);
        }
    }
}
