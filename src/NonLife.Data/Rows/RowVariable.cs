using System.Collections.Frozen;
using System.Text;
using NonLife.Numerics;

namespace NonLife.Data;

/// <summary>Reads one variable of a formula from single rows, as <see cref="VariableValues"/> does from a table.</summary>
internal sealed class RowVariable<T>
{
    private readonly RowColumns<T> columns;
    private readonly RowField<T>[] fields;
    private readonly string[]? levels;
    private readonly Arithmetic.OfRow? argument;
    private readonly Func<double, double>[] parts;
    private readonly int[]? placesOfBands;
    private readonly FrozenDictionary<string, int>? exactLevels;
    private readonly FrozenDictionary<string, int>? levelsInAnyCase;
    private readonly Dictionary<double, int>? numberedLevels;

    public RowVariable(Design design, Variable variable, RowColumns<T> columns)
    {
        (Variable, this.columns) = (variable, columns);
        fields = [.. variable.Columns.Select(name => columns[name])];
        argument = variable.Argument?.Prepare([.. variable.Columns]);
        levels = design.IsCategory(variable) ? design.LevelsOf(variable) : null;
        parts = [.. Enumerable.Range(0, levels is null ? variable.Parts : 0).Select(part => VariableValues.Part(variable, part))];
        if (variable.Function == Function.Cut)
        {
            placesOfBands = FormulaLevels.PlacesOfBands(variable, levels!);
        }
        else if (levels is not null)
        {
            exactLevels = levels.Index().ToFrozenDictionary(level => level.Item, level => level.Index, StringComparer.Ordinal);
            levelsInAnyCase = exactLevels
                .GroupBy(level => level.Key, StringComparer.OrdinalIgnoreCase)
                .Where(alike => alike.Count() == 1)
                .ToFrozenDictionary(alike => alike.Key, alike => alike.First().Value, StringComparer.OrdinalIgnoreCase);
            numberedLevels = exactLevels
                .Select(level => (Number: NumberOf(level.Key), level.Value))
                .Where(level => level.Number is not null)
                .DistinctBy(level => level.Number)
                .ToDictionary(level => level.Number!.Value, level => level.Value);
        }
    }

    public Variable Variable { get; }

    public bool IsCategory => levels is not null;

    /// <summary>The number of a category's levels, or of the columns that any other variable gives.</summary>
    public int Parts => levels?.Length ?? parts.Length;

    /// <summary>A category's place among its levels. A random factor's new level is -1.</summary>
    public int Code(T row)
    {
        if (placesOfBands is not null)
        {
            return placesOfBands[Variable.Breaks!.BandOf(Value(row))];
        }

        var (value, code) = (fields[0].Read(row), 0);
        var isKnown = value.Kind switch
        {
            RowValueKind.Text => exactLevels!.TryGetValue(value.Text!, out code)
                || levelsInAnyCase!.TryGetValue(value.Text!, out code),
            RowValueKind.Number => numberedLevels!.TryGetValue(value.Number, out code),
            _ => false,
        };
        return isKnown ? code : FormulaLevels.Codes(Variable, levels!, TableOf(row))[0];
    }

    /// <summary>The number that the variable's parts are functions of.</summary>
    public double Value(T row)
    {
        var value = Variable.Function switch
        {
            _ when argument is not null => Computed(row),
            Function.Season => fields[0].Read(row).ToDayNumber(),
            Function.Log => Math.Log(fields[0].Read(row).ToNumber()),
            Function.Log1p => LogSpace.log1p(fields[0].Read(row).ToNumber()),
            _ => fields[0].Read(row).ToNumber(),
        };
        return double.IsFinite(value) ? value : VariableValues.Values(TableOf(row), Variable)[0];
    }

    public double Part(int part, double value) => parts[part](value);

    public string Text(T row) => fields[0].Read(row).Cell;

    /// <summary>The number that is written as the level. From 2^53 on, two identifiers can be one double.</summary>
    private static double? NumberOf(string level) =>
        Cells.TryNumber(Encoding.UTF8.GetBytes(level), out var number) && Math.Abs(number) < 1e15 && Cells.Format(number) == level
            ? number
            : null;

    private Table TableOf(T row) => columns.TableOf(row, fields);

    private double Computed(T row)
    {
        Span<double> numbers = stackalloc double[fields.Length];
        for (var k = 0; k < numbers.Length; k++)
        {
            numbers[k] = columns.Number(row, fields[k]);
        }

        return argument!(numbers);
    }
}
