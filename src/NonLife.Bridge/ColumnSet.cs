using NonLife.Data;
using NonLife.Statistics;

namespace NonLife.Bridge;

/// <summary>Gathers the core's covariates and values as the columns of one table, with formulas that give them back.</summary>
internal sealed class ColumnSet(int rows)
{
    private readonly Dictionary<string, object[]> columns = new(StringComparer.OrdinalIgnoreCase);

    /// <summary>Adds a column, unless it is there already, and gives its name.</summary>
    public string Add<T>(string name, IEnumerable<T> values)
        where T : notnull
    {
        object[] cells = [.. values.Cast<object>()];
        if (name.Trim() != name || name.Length == 0 || name.Contains('`', StringComparison.Ordinal))
        {
            throw new InputException(
                $"{Wording.Quote(name)} cannot name a column: it is empty, or has a backtick or outer spaces."
            );
        }

        return columns.TryAdd(name, cells) || columns[name].SequenceEqual(cells)
            ? name
            : throw new InputException(
                $"Two different columns are named {Wording.Quote(name)}. A saved model knows a column by its name alone."
            );
    }

    /// <summary>Adds the matrix's variables, and gives the design that makes the matrix from them.</summary>
    public Design Add(DesignMatrix matrix)
    {
        var (names, levels) = (new List<string>(), new Dictionary<string, IReadOnlyList<string>>());
        foreach (var variable in matrix.Variables())
        {
            if (variable.Levels.Length == 0)
            {
                names.Add(Add(variable.Column, variable.Numbers));
            }
            else
            {
                names.Add(Add(variable.Column, variable.Numbers.Select(code => variable.Levels[(int)code])));
                levels[variable.Column] = variable.Levels;
            }
        }

        var design = Design.Restore(string.Join(" + ", names.Select(Term)), levels);
        return design.ColumnNames.SequenceEqual(matrix.Names)
            ? design
            : throw new InputException("Two covariates have the same name. A saved model knows a column by its name alone.");
    }

    public Table ToTable() => ObjectReader.Read(columns.Select(column => (column.Key, column.Value)), rows);

    private static string Term(string name) =>
        char.IsLetter(name[0]) && name.All(letter => char.IsLetterOrDigit(letter) || letter == '_') ? name : $"`{name}`";
}
