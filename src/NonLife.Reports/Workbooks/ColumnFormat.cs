using System.Globalization;

namespace NonLife.Reports.Workbooks;

/// <summary>Sees each cell of a column, and then gives its width and the format of its numbers.</summary>
internal sealed class ColumnFormat(GridColumn column)
{
    /// <summary>Longer text is wrapped.</summary>
    public const int Widest = 70;

    private const int MostDecimals = 6;
    private const string Scientific = "0.00E+00";
    private static readonly string[] Grouped = Formats("#,##0");
    private static readonly string[] Ungrouped = Formats("0");

    private double largest;
    private double smallest = double.PositiveInfinity;

    /// <summary>The decimals that show every number exactly, or one more than the most.</summary>
    private int exactDecimals;

    public GridColumn Column => column;

    public int LongestText { get; private set; }

    /// <summary>Whether it has numbers, dates or booleans, which stand to the right.</summary>
    public bool HasValues { get; private set; }

    /// <summary>In characters. A spreadsheet shows #### for a number that does not fit, and a heading may take two lines.</summary>
    public int Width
    {
        get
        {
            var heading = Math.Max(column.Heading.Split(' ').Max(word => word.Length + 1), (column.Heading.Length + 1) / 2 + 3);
            var values = HasValues ? Math.Max(10, (-largest).ToString(Of(largest), CultureInfo.InvariantCulture).Length) : 0;
            return Math.Min(Widest, Math.Max(heading, Math.Max(values, Math.Max(LongestText, 6))) * 11 / 10 + 3);
        }
    }

    private int Decimals =>
        largest switch
        {
            >= 100_000 => 0,
            >= 100 => Math.Min(exactDecimals, 2),

            // A level such as 0.99995 must not be shown as 1.
            _ => exactDecimals <= MostDecimals ? exactDecimals : 4,
        };

    public void See(object? cell)
    {
        HasValues |= cell is not (null or string);
        if (cell is string text)
        {
            LongestText = Math.Max(LongestText, text.Length);
        }
        else if (cell is double number)
        {
            // Numbers that are shown with an exponent must not decide the format of the others.
            largest = Math.Abs(number) < 1e15 ? Math.Max(largest, Math.Abs(number)) : largest;
            smallest = Math.Min(smallest, number);
            while (exactDecimals <= MostDecimals && Math.Round(number, exactDecimals) != number)
            {
                exactDecimals++;
            }
        }
    }

    /// <summary>The format of one of the numbers. One that is small for its column keeps two digits, so that it never looks like 0.</summary>
    public string Of(double number)
    {
        if (column.Style == NumberStyle.Unrelated)
        {
            ColumnFormat alone = new(column with { Style = NumberStyle.Figures });
            alone.See(number);
            return alone.Of(number);
        }

        var (size, decimals) = (Math.Abs(number), Decimals);
        if (Math.Round(size, decimals) != size)
        {
            decimals = Math.Max(decimals, 1 - (int)Math.Floor(Math.Log10(size)));
        }

        var mayBeYears = smallest >= 1900 && largest <= 2200;
        return size >= 1e15 || decimals > MostDecimals ? Scientific
            : column.Style == NumberStyle.Plain || mayBeYears ? Ungrouped[decimals]
            : Grouped[decimals];
    }

    private static string[] Formats(string whole) =>
        [whole, .. Enumerable.Range(1, MostDecimals).Select(decimals => $"{whole}.{new string('0', decimals)}")];
}
