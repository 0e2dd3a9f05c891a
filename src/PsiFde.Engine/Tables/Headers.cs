using System.Globalization;
using PsiFde.Engine.Language;

namespace PsiFde.Engine.Tables;

/// <summary>
/// Finds the column that a name stands for: the one that data.names gives it, or else one whose header is that name.
/// Letter case is ignored only where nothing matches exactly.
/// </summary>
internal sealed class Headers
{
    /// <summary>Keeps a message short for a wide table.</summary>
    private const int MostListed = 12;

    private readonly Sheet sheet;
    private readonly FaultList faults;

    /// <summary>By canonical name. A choice that is wrong has been reported, and is null.</summary>
    private readonly Dictionary<string, int?> chosen = [];

    public Headers(Sheet sheet, IReadOnlyDictionary<string, ColumnChoice>? names, FaultList faults)
    {
        this.sheet = sheet;
        this.faults = faults;
        foreach (var (name, choice) in names ?? new Dictionary<string, ColumnChoice>())
        {
            chosen[Names.Canonical(name.Trim())] = faults.IsFull
                ? null
                : Read($"data.names.{Names.Shorten(name)}", choice);
        }

        if (sheet.IfSecondIsUnused is { } doubt && !chosen.ContainsValue(1))
        {
            faults.Add(sheet.Path, "syntax", $"{doubt}");
        }
    }

    /// <summary>The headers that are names of their own.</summary>
    public IEnumerable<string> Own => Free.Select(index => sheet.Columns[index].Header!);

    /// <summary>A sentence that says what columns there are.</summary>
    public string Listing
    {
        get
        {
            string[] headers = [.. sheet.Columns.Select(column => column.Header).OfType<string>()];
            if (headers.Length == 0)
            {
                return FormattableString
                    .Invariant($"The table has {sheet.Columns.Length} columns and no headers. {sheet.WhyNoHeaders}")
                    .TrimEnd();
            }

            var quoted = headers.Take(MostListed).Select(header => $"'{Names.Shorten(header)}'");
            return $"The headers are {string.Join(", ", quoted)}{(headers.Length > MostListed ? " and more" : "")}.";
        }
    }

    private IEnumerable<int> Free =>
        Enumerable
            .Range(0, sheet.Columns.Length)
            .Where(index => sheet.Columns[index].Header is not null && !chosen.ContainsValue(index));

    /// <summary>Whether data.names has an entry for this canonical name.</summary>
    public bool IsChosen(string name) => chosen.ContainsKey(name);

    /// <summary>The index of a name's column, if it has one.</summary>
    /// <param name="name">A canonical name.</param>
    /// <param name="isTaken">Whether a header is exactly some other name, and so not this one in another case.</param>
    public int? Of(string name, Predicate<string> isTaken)
    {
        if (chosen.TryGetValue(name, out int? index))
        {
            return index;
        }

        int[] exact = [.. Free.Where(each => CanonicalHeader(each) == name)];
        var loose = Free.Where(each => SameButForCase(CanonicalHeader(each), name) && !isTaken(CanonicalHeader(each)));
        return Single(exact.Length > 0 ? exact : [.. loose], sheet.Path, name);
    }

    private static bool SameButForCase(string? header, string name) =>
        header is not null && AsTyped(name).Equals(AsTyped(header), StringComparison.OrdinalIgnoreCase);

    /// <summary>No one can see that a file's header has a no-break space or − where they type a plain one.</summary>
    private static string AsTyped(string text) => text.Replace('\u00A0', ' ').Replace('\u202F', ' ').Replace('−', '-');

    private string CanonicalHeader(int index) => Names.Canonical(sheet.Columns[index].Header!);

    private int? Read(string path, ColumnChoice choice)
    {
        int? number = choice.Number;
        if (choice.Header?.Trim() is { } header)
        {
            var all = Enumerable.Range(0, sheet.Columns.Length);
            int[] exact = [.. all.Where(index => sheet.Columns[index].Header == header)];
            int[] found =
                exact.Length > 0 ? exact : [.. all.Where(index => SameButForCase(sheet.Columns[index].Header, header))];
            if (found.Length > 0)
            {
                return Single(found, path, header);
            }

            if (!int.TryParse(header, CultureInfo.InvariantCulture, out int quoted))
            {
                string suggestion = Names.Suggest(
                    header,
                    sheet.Columns.Select(column => column.Header).OfType<string>()
                );
                faults.Add(
                    path,
                    "unknown-name",
                    $"There is no column '{Names.Shorten(header)}'.{suggestion} {Listing} "
                        + $"Give a header, or a column's number from 1."
                );
                return null;
            }

            number = quoted;
        }

        if (sheet.ShortHeaderLine is { } line)
        {
            faults.Add(
                path,
                "value",
                $"The header in line {line} has no cell over the row names, so column {number} could be counted with "
                    + $"them or without. Give the column's header, or remove that line to count them. {Listing}"
            );
            return null;
        }

        if (number < 1 || number > sheet.Columns.Length)
        {
            faults.Add(path, "value", $"There is no column {number}. Give a number from 1 to {sheet.Columns.Length}.");
            return null;
        }

        return number - 1;
    }

    private int? Single(int[] found, string path, string name)
    {
        if (found.Length > 1)
        {
            faults.Add(
                path,
                "repeated",
                $"'{Names.Shorten(name)}' could be column {found[0] + 1} or column {found[1] + 1}. "
                    + $"Choose one by its number in data.names."
            );
        }

        return found.Length == 0 ? null : found[0];
    }
}
