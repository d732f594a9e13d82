<macros>
    <token name="@TOOL_VERSION@">0.1.0</token>
    <token name="@VERSION_SUFFIX@">0</token>
    <token name="@PROFILE@">24.2</token>
    <!-- Galaxy types many good files as txt or fasta; Stemloom tells formats by their content. -->
    <token name="@RNA_FORMATS@">dbn,ct,fasta,fasta.gz,stockholm,clustal,tabular,csv,txt,json</token>

    <xml name="preamble">
        <requirements>
            <requirement type="package" version="@TOOL_VERSION@">stemloom</requirement>
        </requirements>
        <stdio>
            <regex match="raise --max-memory" source="stderr" level="fatal_oom" description="Too large for this job's memory"/>
            <exit_code range="1:" level="fatal"/>
        </stdio>
        <version_command>stemloom --version</version_command>
    </xml>

    <token name="@RECORDS@"><![CDATA[
        #for $dataset in $records
            '$dataset'
        #end for
    ]]></token>
    <!-- Each parameter of the section is the option of its name; an empty one is left out. -->
    <token name="@ADVANCED@"><![CDATA[
        #for $name, $value in $advanced.items()
            #if str($value).startswith('--')
                $value
            #elif str($value) not in ('', 'None')
                --${name.replace('_', '-')}='$value'
            #end if
        #end for
    ]]></token>
    <token name="@COMMON@"><![CDATA[
        #if 'plot' in $extras
            --plot plot.png
        #end if
        #if 'report' in $extras
            --report '$report'
        #end if
        @RESOURCES@
    ]]></token>
    <token name="@RESOURCES@"><![CDATA[
        --threads "\${GALAXY_SLOTS:-1}"
        \${GALAXY_MEMORY_MB:+--max-memory "\${GALAXY_MEMORY_MB}M"}
    ]]></token>

    <xml name="records" token_label="RNAs" token_help="">
        <param name="records" type="data" format="@RNA_FORMATS@" multiple="true" label="@LABEL@" help="@HELP@ FASTA, dot-bracket, CT, Stockholm and most other RNA formats are read."/>
    </xml>
    <xml name="extras">
        <param name="extras" type="select" multiple="true" optional="true" display="checkboxes" label="Also make">
            <option value="plot" selected="true">A picture</option>
            <option value="report">An interactive report, to download and open</option>
        </param>
    </xml>
    <xml name="extra_outputs">
        <data name="plot" format="png" from_work_dir="plot.png" label="${tool.name} on ${on_string}: picture">
            <filter>'plot' in (extras or [])</filter>
        </data>
        <data name="report" format="html" label="${tool.name} on ${on_string}: report">
            <filter>'report' in (extras or [])</filter>
        </data>
    </xml>
    <xml name="table" token_what="table">
        <data name="table" format="tabular" label="${tool.name} on ${on_string}: @WHAT@"/>
    </xml>
    <xml name="result">
        <data name="result" format="json" label="${tool.name} on ${on_string}: for other Stemloom tools"/>
    </xml>

    <xml name="pairs">
        <param argument="--pairs" type="select" label="With more than two RNAs, compare">
            <option value="all" selected="true">Every two</option>
            <option value="first">The first with each other one</option>
            <option value="consecutive">1 with 2, 3 with 4, and so on</option>
        </param>
    </xml>
    <xml name="scoring">
        <param argument="--scoring" type="select" label="Scores for known structures">
            <option value="structure" selected="true">Structure counts most</option>
            <option value="ribosum">RIBOSUM: sequence counts too, and gaps are cheap</option>
            <option value="herrbach">Herrbach's weights</option>
            <yield/>
        </param>
    </xml>
    <xml name="locality">
        <param argument="--locality" type="select" label="Parts that may be left out at no cost">
            <option value="closed" selected="true">None</option>
            <option value="prefix">The rest of any loop</option>
            <option value="gapped">One stretch in each loop</option>
        </param>
    </xml>
    <xml name="shape">
        <param argument="--shape" type="data" format="tabular,txt" optional="true" label="SHAPE reactivities"/>
    </xml>
    <xml name="brackets">
        <sanitizer invalid_char="">
            <valid initial="string.ascii_letters">
                <add value=" "/>
                <add value="."/>
                <add value="|"/>
                <add value="("/>
                <add value=")"/>
                <add value="["/>
                <add value="]"/>
                <add value="{"/>
                <add value="}"/>
                <add value="&lt;"/>
                <add value="&gt;"/>
            </valid>
        </sanitizer>
        <yield/>
    </xml>

    <xml name="is_png" token_name="plot">
        <output name="@NAME@" ftype="png">
            <assert_contents>
                <has_image_width min="300"/>
            </assert_contents>
        </output>
    </xml>
    <xml name="has" tokens="name,ftype,text">
        <output name="@NAME@" ftype="@FTYPE@">
            <assert_contents>
                <has_text_matching expression="@TEXT@"/>
            </assert_contents>
        </output>
    </xml>

    <token name="@TWO_HAIRPINS@"><![CDATA[::

    >a
    GGGGCGAAAGCCCC
    (((((....)))))
    >b
    GGCGCGAAAAGCGCC
    (((((.....)))))
]]></token>
    <xml name="citations">
        <citations>
            <yield/>
            <citation type="bibtex">@misc{stemloom, author = {{The Stemloom developers}}, title = {Stemloom: comparing RNAs by sequence and secondary structure together}, year = {2026}}</citation>
        </citations>
    </xml>
    <xml name="hoechsmann">
        <citation type="bibtex">@phdthesis{hoechsmann2005, author = {Höchsmann, Matthias}, title = {The Tree Alignment Model: Algorithms, Implementations and Applications for the Analysis of RNA Secondary Structures}, school = {Universität Bielefeld}, year = {2005}}</citation>
    </xml>
</macros>
